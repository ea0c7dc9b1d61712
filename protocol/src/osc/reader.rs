//! OSC's aligned fields, read without ever passing the end.

use super::Cause;

pub struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N], Cause> {
        let (bytes, rest) = self.0.split_first_chunk().ok_or(Cause::Truncated)?;
        self.0 = rest;
        Ok(*bytes)
    }

    /// A blob or an element of a bundle.
    pub fn sized(&mut self) -> Result<&'a [u8], Cause> {
        let length = u32::from_be_bytes(self.array()?);
        self.padded(length as usize)
    }

    pub fn string(&mut self) -> Result<&'a [u8], Cause> {
        let length = self.0.iter().position(|&byte| byte == 0).ok_or(Cause::Truncated)?;
        Ok(&self.padded(length + 1)?[..length])
    }

    /// The padding is not checked: SuperCollider's is not zero, and some senders leave off the last.
    fn padded(&mut self, length: usize) -> Result<&'a [u8], Cause> {
        let bytes = self.0.get(..length).ok_or(Cause::Truncated)?;
        self.0 = self.0.get(length.next_multiple_of(4)..).unwrap_or_default();
        Ok(bytes)
    }
}
