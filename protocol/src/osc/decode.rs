//! Bytes into messages, in time and memory proportional to the datagram.

use super::error::{Cause, DecodeError, MAX_BUNDLE_DEPTH};
use super::reader::Reader;
use crate::name::{MAX_NAME_LENGTH, fold_address};
use crate::{Arg, Bundle, Message, TimeTag};

/// Decodes a datagram whole, or not at all.
///
/// A bare message comes back as an immediate bundle of one. Nested bundles are flattened, in the order
/// sent, and neighbours that share a time are joined. Addresses are in lower case, without trailing slashes.
pub fn decode(datagram: &[u8]) -> Result<Vec<Bundle>, DecodeError> {
    let mut bundles = Vec::new();
    element(datagram, TimeTag::IMMEDIATELY, 0, &mut bundles)?;
    Ok(bundles)
}

fn element(bytes: &[u8], time: TimeTag, depth: usize, bundles: &mut Vec<Bundle>) -> Result<(), DecodeError> {
    let Some(contents) = bytes.strip_prefix(b"#bundle\0") else {
        let message =
            message(bytes).map_err(|cause| DecodeError { address: claimed_address(bytes), cause })?;
        match bundles.last_mut() {
            Some(last) if last.time == time => last.messages.push(message),
            _ => bundles.push(Bundle { time, messages: vec![message] }),
        }
        return Ok(());
    };
    if depth == MAX_BUNDLE_DEPTH {
        return Err(Cause::TooDeep.into());
    }
    let mut reader = Reader(contents);
    let own = TimeTag(u64::from_be_bytes(reader.array()?));
    // A nested bundle cannot act before the one that holds it.
    let inherits = own.is_immediate() || (!time.is_immediate() && own.seconds_after(time) < 0.0);
    let time = if inherits { time } else { own };
    while !reader.is_empty() {
        element(reader.sized()?, time, depth + 1, bundles)?;
    }
    Ok(())
}

fn claimed_address(bytes: &[u8]) -> String {
    let printable = bytes.iter().take_while(|byte| byte.is_ascii_graphic());
    printable.take(2 * MAX_NAME_LENGTH).map(|&byte| char::from(byte)).collect()
}

fn message(bytes: &[u8]) -> Result<Message, Cause> {
    match bytes {
        [] => return Err(Cause::Truncated),
        [0, 0, 0, 1..=255, ..] => return Err(Cause::NumberedCommand),
        _ if bytes.iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace()) => {
            return Err(Cause::PlainText);
        }
        _ => {}
    }
    let mut reader = Reader(bytes);
    let address = fold_address(&String::from_utf8_lossy(reader.string()?))?;
    let args = if reader.0.starts_with(b",") { tagged(reader)? } else { untagged(reader)? };
    Ok(Message { address, args })
}

fn tagged(mut reader: Reader) -> Result<Vec<Arg>, Cause> {
    let mut tags = &reader.string()?[1..];
    // A nil at the end is an argument left out. Anywhere else it would shift those that follow.
    while let [before @ .., b'N' | b']'] = tags {
        tags = before;
    }
    let mut args = Vec::with_capacity(tags.len());
    for &tag in tags {
        args.push(match tag {
            b'i' => i32::from_be_bytes(reader.array()?).into(),
            b'h' => Arg::Int(i64::from_be_bytes(reader.array()?)),
            b'f' => f32::from_be_bytes(reader.array()?).into(),
            b'd' => f64::from_be_bytes(reader.array()?).into(),
            b's' | b'S' => String::from_utf8_lossy(reader.string()?).into_owned().into(),
            b'c' => {
                let letter = char::from_u32(u32::from_be_bytes(reader.array()?));
                letter.unwrap_or(char::REPLACEMENT_CHARACTER).to_string().into()
            }
            b'b' => Arg::Blob(reader.sized()?.to_vec()),
            b'm' | b'r' => Arg::Blob(reader.array::<4>()?.to_vec()),
            b't' => Arg::Blob(reader.array::<8>()?.to_vec()),
            b'T' | b'I' => Arg::Int(1),
            b'F' => Arg::Int(0),
            b'[' | b']' => continue,
            b'N' => return Err(Cause::Nil),
            _ => return Err(Cause::UnknownType(tag.into())),
        });
    }
    if reader.0.iter().any(|&byte| byte != 0) { Err(Cause::Surplus) } else { Ok(args) }
}

/// Without type tags the bits tell the type: a small integer would be a denormal or NaN as a float, and a
/// name or address would be a float above 1e20 or near 1e-10.
fn untagged(mut reader: Reader) -> Result<Vec<Arg>, Cause> {
    let mut args = Vec::new();
    while let Some(first) = reader.0.first() {
        if first.is_ascii_lowercase() || *first == b'/' {
            args.push(String::from_utf8_lossy(reader.string()?).into_owned().into());
            continue;
        }
        let word = reader.array()?;
        let integer = i32::from_be_bytes(word);
        args.push(if integer.unsigned_abs() < 1 << 22 {
            integer.into()
        } else {
            f32::from_be_bytes(word).into()
        });
    }
    Ok(args)
}
