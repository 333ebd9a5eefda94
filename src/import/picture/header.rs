//! What the `image` crate does not tell of a PNG or JPEG file: its dpi, and whether it is whole.

pub fn png_dpi(bytes: &[u8]) -> Option<[f64; 2]> {
    let mut chunk = 8;
    while bytes.get(chunk + 4..chunk + 8)? != b"pHYs" {
        chunk += 12 + big_endian(bytes, chunk, 4)? as usize;
    }
    let per_metre = [big_endian(bytes, chunk + 8, 4)?, big_endian(bytes, chunk + 12, 4)?];
    (big_endian(bytes, chunk + 16, 1)? == 1).then(|| per_metre.map(|count| f64::from(count) * 0.0254))
}

pub fn jfif_dpi(bytes: &[u8]) -> Option<[f64; 2]> {
    let start = jpeg_segments(bytes).find(|&start| bytes.get(start + 4..start + 9) == Some(b"JFIF\0"))?;
    let units_in_inch = *[1.0, 2.54].get(big_endian(bytes, start + 11, 1)?.checked_sub(1)? as usize)?;
    Some(
        [big_endian(bytes, start + 12, 2)?, big_endian(bytes, start + 14, 2)?]
            .map(|count| f64::from(count) * units_in_inch),
    )
}

/// The decoder paints the missing part of such a file grey, without a word.
pub fn is_jpeg_cut_short(bytes: &[u8]) -> bool {
    let scan = jpeg_segments(bytes).find(|&start| bytes[start + 1] == 0xda);
    scan.is_some_and(|scan| !bytes[scan..].windows(2).rev().any(|marker| marker == [0xff, 0xd9]))
}

fn jpeg_segments(bytes: &[u8]) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(2), move |&start| Some(start + 2 + big_endian(bytes, start + 2, 2)? as usize))
        .take_while(|&start| start + 1 < bytes.len() && bytes[start] == 0xff)
}

fn big_endian(bytes: &[u8], at: usize, length: usize) -> Option<u32> {
    Some(bytes.get(at..at + length)?.iter().fold(0, |number, &byte| number << 8 | u32::from(byte)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::import::picture::test_photos::with_exif;
    use crate::import::picture::tiff::ScaleTags;

    const PNG: &[u8] = b"\x89PNG\r\n\x1a\n\0\0\0\x01sRGB\0....\0\0\0\x09pHYs\0\0\x27\x10\0\0\x27\x10\x01....";
    const JPEG: &[u8] = b"\xff\xd8\xff\xe0\0\x10JFIF\0\x01\x01\x01\0\xfe\0\xfe\0\0\xff\xda\0\x02scan\xff\xd9";

    /// Its EXIF directory is the first one over again.
    fn exif() -> Vec<u8> {
        let jpeg = with_exif(b"\xff\xd8", &[(282, 300), (283, 300), (296, 2), (34665, 8), (37386, 35)]);
        jpeg[12..].to_vec()
    }

    #[test]
    fn whole_headers_are_read() {
        assert_eq!(png_dpi(PNG).map(|dpi| dpi.map(f64::round)), Some([254.0; 2]));
        assert_eq!(jfif_dpi(JPEG), Some([254.0; 2]));
        assert!(!is_jpeg_cut_short(JPEG) && is_jpeg_cut_short(&JPEG[..JPEG.len() - 1]));
        assert_eq!(ScaleTags::of_exif(&exif()), ScaleTags { dpi: Some([300.0; 2]), names_a_lens: true });
    }

    #[test]
    fn fuzzed_headers_get_an_answer() {
        let read = |bytes: &[u8]| {
            let stated = [png_dpi(bytes), jfif_dpi(bytes)];
            assert!(stated.into_iter().flatten().flatten().all(f64::is_finite));
            std::hint::black_box((ScaleTags::of_exif(bytes), is_jpeg_cut_short(bytes)));
        };
        for original in [PNG.to_vec(), JPEG.to_vec(), exif()] {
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
