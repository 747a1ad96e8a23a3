//! Turns a file, however an editor saved it, into the text that the compiler expects.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// The text in `bytes`, with `\n` line ends, or `None` if they are not text.
pub fn decode(bytes: &[u8]) -> Option<String> {
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] => utf32(bytes, u32::from_le_bytes)?,
        [0, 0, 0xfe, 0xff, ..] => utf32(bytes, u32::from_be_bytes)?,
        _ => encoding_of(bytes)?.decode_without_bom_handling(bytes).0.into_owned(),
    };
    // DOS tools end a file with Ctrl-Z, and some transfers pad it with zeros.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    if !text.contains('\r') {
        return Some(text.to_owned());
    } else if !text.contains('\n') {
        return Some(text.replace('\r', "\n"));
    }
    let lines: Vec<_> = text.split('\n').map(|line| line.trim_end_matches('\r')).collect();
    Some(lines.join("\n"))
}

/// The encoding that `bytes` seem to be in, or `None` if they are not text.
pub fn encoding_of(bytes: &[u8]) -> Option<&'static Encoding> {
    // Source is mostly ASCII, which in UTF-16 has a zero in every other byte.
    let is_mostly_zero = |offset| {
        let zeros = bytes.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0);
        bytes.contains(&0) && zeros.count() > bytes.len() / 4
    };
    match (Encoding::for_bom(bytes), is_mostly_zero(0), is_mostly_zero(1)) {
        (Some((encoding, _)), ..) => Some(encoding),
        (None, false, true) => Some(UTF_16LE),
        (None, true, false) => Some(UTF_16BE),
        _ if str::from_utf8(bytes).is_ok() => Some(UTF_8),
        _ if bytes.contains(&0) => None,
        _ if is_mostly_utf8(bytes) => Some(UTF_8),
        _ => {
            // A wrong guess can only garble letters outside ASCII, in comments and strings.
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(bytes, true);
            Some(detector.guess(None, Utf8Detection::Deny))
        }
    }
}

/// Whether this is UTF-8 with a stray byte pasted in. A code page seldom forms UTF-8 by chance.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let valid = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars());
    let stray: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    valid.filter(|letter| !letter.is_ascii()).count() > 2 * stray
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Option<String> {
    bytes.as_chunks().0.iter().map(|&bytes| char::from_u32(unit(bytes))).collect()
}
