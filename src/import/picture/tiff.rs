//! What the `image` crate does not read of a TIFF file: its tags, its later pages and its palettes.

use std::io::Cursor;

use image::metadata::Orientation;
use image::{DynamicImage, RgbImage};
use tiff::decoder::ifd::Value;
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::{IfdPointer, Tag};

use super::photo::unreadable;
use crate::error::InputError;
use crate::limits;

/// Exposure time, f-number and focal length.
const CAMERA_TAGS: [u16; 3] = [33434, 33437, 37386];
const PALETTE: u16 = 3;
const BLACK_IS_ZERO: u16 = 1;

/// What the tags of a TIFF page, or EXIF data, say of a picture's scale.
#[derive(Debug, Default, PartialEq)]
pub struct ScaleTags {
    /// Across and down.
    pub dpi: Option<[f64; 2]>,
    pub names_a_lens: bool,
}

impl ScaleTags {
    pub fn of_first_page(bytes: &[u8]) -> Self {
        let read =
            |mut decoder: Decoder<_>| decoder.ifd_pointer().and_then(|page| Self::read(&mut decoder, page));
        Decoder::new(Cursor::new(bytes)).ok().and_then(read).unwrap_or_default()
    }

    /// EXIF data is a TIFF file with no picture. The decoder insists on one, so a page of one pixel is put first.
    pub fn of_exif(exif: &[u8]) -> Self {
        let Some(&first) = exif.get(4..).and_then(<[u8]>::first_chunk) else { return Self::default() };
        let directory =
            if exif.starts_with(b"MM") { u32::from_be_bytes(first) } else { u32::from_le_bytes(first) };
        let tags = [
            Tag::ImageWidth,
            Tag::ImageLength,
            Tag::PhotometricInterpretation,
            Tag::StripOffsets,
            Tag::StripByteCounts,
        ];
        let mut bytes = [exif, &encoded(exif, tags.len() as u64, 2)].concat();
        bytes.extend(tags.into_iter().flat_map(|tag| short_entry(exif, tag, 1)).chain([0; 4]));
        put_first(&mut bytes, IfdPointer(exif.len() as u64));
        let decoder = Decoder::new(Cursor::new(&bytes[..])).ok();
        decoder
            .and_then(|mut decoder| Self::read(&mut decoder, IfdPointer(directory.into())))
            .unwrap_or_default()
    }

    fn read(decoder: &mut Decoder<Cursor<&[u8]>>, directory: IfdPointer) -> Option<Self> {
        let directory = decoder.read_directory(directory).ok()?;
        let mut tags = decoder.read_directory_tags(&directory);
        let units_in_inch = match tags.find_tag_unsigned::<u16>(Tag::ResolutionUnit).ok().flatten() {
            None | Some(2) => Some(1.0),
            Some(3) => Some(2.54),
            Some(_) => None,
        };
        let [across, down] = [Tag::XResolution, Tag::YResolution].map(|tag| match tags.find_tag(tag) {
            Ok(Some(Value::Rational(count, per))) => Some(units_in_inch? * f64::from(count) / f64::from(per)),
            _ => None,
        });
        let exif = tags.find_tag(Tag::ExifDirectory).ok().flatten().and_then(|value| value.into_u64().ok());
        let exif = exif.and_then(|offset| decoder.read_directory(IfdPointer(offset)).ok());
        let names_a_lens = exif
            .is_some_and(|exif| CAMERA_TAGS.iter().any(|&tag| exif.contains(Tag::from_u16_exhaustive(tag))));
        Some(Self { dpi: across.zip(down).map(Into::into), names_a_lens })
    }
}

/// Where each page is, without the thumbnails that scanners add.
pub fn pages(bytes: &[u8]) -> Result<Vec<IfdPointer>, InputError> {
    let mut decoder = Decoder::new(Cursor::new(bytes)).map_err(unreadable)?;
    let (mut pages, mut pixels) = (Vec::new(), 0);
    for _ in 0..limits::PAGES {
        let kind = decoder.find_tag_unsigned::<u32>(Tag::NewSubfileType).ok().flatten();
        // Bit 0 marks a reduced copy, and bit 2 a mask.
        let is_copy = kind.is_some_and(|kind| kind & 0b101 != 0);
        if !is_copy || (pages.is_empty() && !decoder.more_images()) {
            let (width, height) = decoder.dimensions().map_err(unreadable)?;
            pixels = (u64::from(width) * u64::from(height)).saturating_add(pixels);
            pages.extend(decoder.ifd_pointer());
        }
        if pages.len() > 1 && pixels > limits::PICTURE_PIXELS {
            let problem = format!(
                "its pages are together over the limit of {} megapixels",
                limits::PICTURE_PIXELS / 1_000_000
            );
            return Err(InputError::new(problem, "save each page as a file of its own"));
        } else if !decoder.more_images() {
            return Ok(pages);
        }
        decoder.next_image().map_err(unreadable)?;
    }
    Err(InputError::new(format!("has more than the limit of {} pages", limits::PAGES), "split it"))
}

/// Makes this page the one that a decoder finds first.
pub fn put_first(bytes: &mut [u8], page: IfdPointer) {
    let (at, length) = if is_big(bytes) { (8, 8) } else { (4, 4) };
    let offset = encoded(bytes, page.0, length);
    bytes.get_mut(at..at + length).into_iter().for_each(|place| place.copy_from_slice(&offset));
}

/// The first page in its true colours, if it has a palette. The decoder takes the indices only as levels of grey.
pub fn with_palette(
    bytes: &[u8],
    check_size: impl Fn(u32, u32) -> Result<(), InputError>,
) -> Result<Option<DynamicImage>, InputError> {
    let mut decoder = Decoder::new(Cursor::new(bytes)).map_err(unreadable)?;
    if decoder.get_tag_unsigned::<u16>(Tag::PhotometricInterpretation).ok() != Some(PALETTE) {
        return Ok(None);
    }
    let (width, height) = decoder.dimensions().map_err(unreadable)?;
    check_size(width, height)?;
    let palette = decoder.get_tag_u16_vec(Tag::ColorMap).map_err(unreadable)?;
    let bits = decoder.get_tag_unsigned::<usize>(Tag::BitsPerSample).unwrap_or(1);
    let [entry, grey] =
        [PALETTE, BLACK_IS_ZERO].map(|kind| short_entry(bytes, Tag::PhotometricInterpretation, kind));
    let page = decoder.ifd_pointer().map_or(0, |page| page.0 as usize);
    // The last two bytes of the entry are padding.
    let at = bytes.get(page..).and_then(|rest| rest.windows(10).position(|own| own == &entry[..10]));
    let (Some(at), true) = (at, matches!(bits, 1 | 2 | 4 | 8) && palette.len() == 3 << bits) else {
        return Err(unreadable("its palette is of an unusual kind"));
    };
    let mut bytes = bytes.to_vec();
    bytes[page + at..][..10].copy_from_slice(&grey[..10]);
    let indices =
        Decoder::new(Cursor::new(bytes)).and_then(|mut decoder| decoder.read_image()).map_err(unreadable)?;
    let row = (width as usize * bits).div_ceil(8);
    let indices = match indices {
        DecodingResult::U8(indices) if indices.len() == row * height as usize => indices,
        _ => return Err(unreadable("its palette is of an unusual kind")),
    };
    // Some writers put 8-bit levels where 16-bit ones belong.
    let shift = if palette.iter().all(|&level| level < 256) { 0 } else { 8 };
    let pixel = |x: u32, y: u32| {
        let bit = x as usize * bits;
        let index =
            usize::from(indices[y as usize * row + bit / 8]) >> (8 - bits - bit % 8) & ((1 << bits) - 1);
        [0, 1, 2].map(|channel| (palette[(channel << bits) + index] >> shift) as u8).into()
    };
    Ok(Some(RgbImage::from_fn(width, height, pixel).into()))
}

pub fn orientation(bytes: &[u8]) -> Orientation {
    let stated =
        Decoder::new(Cursor::new(bytes)).and_then(|mut decoder| decoder.get_tag_unsigned(Tag::Orientation));
    stated.ok().and_then(Orientation::from_exif).unwrap_or(Orientation::NoTransforms)
}

fn is_big(file: &[u8]) -> bool {
    file.starts_with(b"II+") || file.starts_with(b"MM\0+")
}

/// A number in the byte order of `file`.
fn encoded(file: &[u8], number: u64, length: usize) -> Vec<u8> {
    if file.starts_with(b"MM") {
        number.to_be_bytes()[8 - length..].into()
    } else {
        number.to_le_bytes()[..length].into()
    }
}

/// A directory entry with one 16-bit value.
fn short_entry(file: &[u8], tag: Tag, value: u16) -> Vec<u8> {
    const SHORT: u64 = 3;
    let fields = [(tag.to_u16().into(), 2), (SHORT, 2), (1, 4), (value.into(), 2), (0, 2)];
    fields.into_iter().flat_map(|(number, length)| encoded(file, number, length)).collect()
}
