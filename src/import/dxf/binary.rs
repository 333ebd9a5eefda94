//! Binary DXF to the text form.

use std::io::Write;

pub const SENTINEL: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";

/// As much as is whole: a file that is cut short gives text that is cut short.
pub fn to_text(mut bytes: &[u8]) -> Vec<u8> {
    // The first code is 0, so a second zero byte shows that codes take two bytes, as they do after R12.
    let has_wide_codes = bytes.get(1) == Some(&0);
    let mut text = Vec::new();
    while copy_pair(&mut bytes, has_wide_codes, &mut text).is_some() && !text.ends_with(b"\n0\nEOF\n") {}
    text
}

fn copy_pair(bytes: &mut &[u8], has_wide_codes: bool, text: &mut Vec<u8>) -> Option<()> {
    let code = match if has_wide_codes { [255] } else { take(bytes)? } {
        [255] => i16::from_le_bytes(take(bytes)?),
        [code] => code.into(),
    };
    let number = match code {
        10..=59 | 110..=149 | 210..=239 | 460..=469 | 1010..=1059 => f64::from_le_bytes(take(bytes)?),
        60..=79 | 170..=179 | 240..=289 | 370..=389 | 400..=409 | 1060..=1070 => {
            i16::from_le_bytes(take(bytes)?).into()
        }
        90..=99 | 420..=429 | 440..=459 | 1071 => i32::from_le_bytes(take(bytes)?).into(),
        160..=169 => i64::from_le_bytes(take(bytes)?) as f64,
        290..=299 => u8::from_le_bytes(take(bytes)?).into(),
        310..=319 | 1004 => {
            let [length] = take(bytes)?;
            return bytes.split_off(..usize::from(length)).map(drop);
        }
        _ => {
            let length = bytes.iter().position(|&byte| byte == 0)?;
            let string = &bytes.split_off(..=length)?[..length];
            writeln!(text, "{code}").ok()?;
            text.extend(string.iter().map(|&byte| if byte < b' ' { b' ' } else { byte }));
            return writeln!(text).ok();
        }
    };
    writeln!(text, "{code}\n{number:?}").ok()
}

fn take<const COUNT: usize>(bytes: &mut &[u8]) -> Option<[u8; COUNT]> {
    bytes.split_off(..COUNT)?.try_into().ok()
}
