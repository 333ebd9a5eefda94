//! What the `image` crate does not tell of a file: its dpi, whether a camera made it, and whether it is whole.

const X_RESOLUTION: u32 = 282;
const Y_RESOLUTION: u32 = 283;
const RESOLUTION_UNIT: u32 = 296;
const EXIF_DIRECTORY: u32 = 34665;
/// Exposure time, f-number and focal length.
const CAMERA_TAGS: [u32; 3] = [33434, 33437, 37386];

pub fn png_dpi(bytes: &[u8]) -> Option<[f64; 2]> {
    let file = Numbers { bytes, is_big_endian: true };
    let mut chunk = 8;
    while bytes.get(chunk + 4..chunk + 8)? != b"pHYs" {
        chunk += 12 + file.read(chunk, 4)? as usize;
    }
    let per_metre = [file.read(chunk + 8, 4)?, file.read(chunk + 12, 4)?];
    (file.read(chunk + 16, 1)? == 1).then(|| per_metre.map(|count| f64::from(count) * 0.0254))
}

pub fn jfif_dpi(bytes: &[u8]) -> Option<[f64; 2]> {
    let file = Numbers { bytes, is_big_endian: true };
    let start = jpeg_segments(bytes).find(|&start| bytes.get(start + 4..start + 9) == Some(b"JFIF\0"))?;
    let units_in_inch = *[1.0, 2.54].get(file.read(start + 11, 1)?.checked_sub(1)? as usize)?;
    Some([file.read(start + 12, 2)?, file.read(start + 14, 2)?].map(|count| f64::from(count) * units_in_inch))
}

/// The decoder paints the missing part of such a file grey, without a word.
pub fn is_jpeg_cut_short(bytes: &[u8]) -> bool {
    let scan = jpeg_segments(bytes).find(|&start| bytes[start + 1] == 0xda);
    scan.is_some_and(|scan| !bytes[scan..].windows(2).rev().any(|marker| marker == [0xff, 0xd9]))
}

fn jpeg_segments(bytes: &[u8]) -> impl Iterator<Item = usize> {
    let file = Numbers { bytes, is_big_endian: true };
    std::iter::successors(Some(2), move |&start| Some(start + 2 + file.read(start + 2, 2)? as usize))
        .take_while(|&start| start + 1 < bytes.len() && bytes[start] == 0xff)
}

/// From a TIFF file, or from EXIF data, which has the same form.
pub fn tiff_dpi(bytes: &[u8]) -> Option<[f64; 2]> {
    let (file, directory) = Numbers::tiff(bytes)?;
    let units_in_inch = match file.tag(directory, RESOLUTION_UNIT).and_then(|value| file.read(value, 2)) {
        None | Some(2) => 1.0,
        Some(3) => 2.54,
        Some(_) => return None,
    };
    let dpi = |tag| {
        let fraction = file.read(file.tag(directory, tag)?, 4)? as usize;
        Some(units_in_inch * f64::from(file.read(fraction, 4)?) / f64::from(file.read(fraction + 4, 4)?))
    };
    Some([dpi(X_RESOLUTION)?, dpi(Y_RESOLUTION)?])
}

pub fn tiff_names_a_lens(bytes: &[u8]) -> bool {
    let exif = Numbers::tiff(bytes).and_then(|(file, directory)| {
        Some((file, file.read(file.tag(directory, EXIF_DIRECTORY)?, 4)? as usize))
    });
    exif.is_some_and(|(file, directory)| CAMERA_TAGS.iter().any(|&tag| file.tag(directory, tag).is_some()))
}

#[derive(Clone, Copy)]
struct Numbers<'a> {
    bytes: &'a [u8],
    is_big_endian: bool,
}

impl<'a> Numbers<'a> {
    /// With where its first directory is.
    fn tiff(bytes: &'a [u8]) -> Option<(Self, usize)> {
        let file = Self { bytes, is_big_endian: bytes.starts_with(b"MM") };
        (file.read(2, 2)? == 42).then_some((file, file.read(4, 4)? as usize))
    }

    fn read(self, at: usize, length: usize) -> Option<u32> {
        let bytes = self.bytes.get(at..at + length)?.iter();
        let append = |number: u32, &byte: &u8| number << 8 | u32::from(byte);
        Some(if self.is_big_endian { bytes.fold(0, append) } else { bytes.rev().fold(0, append) })
    }

    /// Where the tag's value is.
    fn tag(self, directory: usize, tag: u32) -> Option<usize> {
        let mut entries = (0..self.read(directory, 2)? as usize).map(|index| directory + 2 + 12 * index);
        entries.find(|&entry| self.read(entry, 2) == Some(tag)).map(|entry| entry + 8)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::import::picture::test_photos::with_exif;

    const PNG: &[u8] = b"\x89PNG\r\n\x1a\n\0\0\0\x01sRGB\0....\0\0\0\x09pHYs\0\0\x27\x10\0\0\x27\x10\x01....";
    const JPEG: &[u8] = b"\xff\xd8\xff\xe0\0\x10JFIF\0\x01\x01\x01\0\xfe\0\xfe\0\0\xff\xda\0\x02scan\xff\xd9";

    /// Its EXIF directory is the first one over again.
    fn tiff() -> Vec<u8> {
        let jpeg = with_exif(b"\xff\xd8", &[(282, 300), (283, 300), (296, 2), (34665, 8), (37386, 35)]);
        jpeg[12..].to_vec()
    }

    #[test]
    fn whole_headers_are_read() {
        assert_eq!(png_dpi(PNG).map(|dpi| dpi.map(f64::round)), Some([254.0; 2]));
        assert_eq!(jfif_dpi(JPEG), Some([254.0; 2]));
        assert!(!is_jpeg_cut_short(JPEG) && is_jpeg_cut_short(&JPEG[..JPEG.len() - 1]));
        assert_eq!(tiff_dpi(&tiff()), Some([300.0; 2]));
        assert!(tiff_names_a_lens(&tiff()));
    }

    #[test]
    fn fuzzed_headers_get_an_answer() {
        let read = |bytes: &[u8]| {
            let stated = [png_dpi(bytes), jfif_dpi(bytes)];
            assert!(stated.into_iter().flatten().flatten().all(f64::is_finite));
            std::hint::black_box((tiff_dpi(bytes), tiff_names_a_lens(bytes), is_jpeg_cut_short(bytes)));
        };
        for original in [PNG.to_vec(), JPEG.to_vec(), tiff()] {
            crate::fuzz::mutations(&original, |bytes, _| read(bytes));
            // Lengths and offsets are binary, so each byte also takes its extremes in place.
            for at in 0..original.len() {
                read(&original[..at]);
                for extreme in [0, 0xff] {
                    let mut bytes = original.clone();
                    bytes[at] = extreme;
                    read(&bytes);
                }
            }
        }
    }
}
