//! Reads numbers that are packed without regard to byte boundaries.

use freshet_codes::Finding;

use crate::rules::damaged;

/// The bits that are left of some bytes, most significant first.
pub(super) struct Bits<'a> {
    bytes: &'a [u8],
    /// The lowest `held` bits have been taken from `bytes`, but not yet read.
    buffer: u64,
    held: u32,
}

impl<'a> Bits<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, buffer: 0, held: 0 }
    }

    /// Takes the whole bytes that hold `count` numbers of `width` bits off the front of `bytes`.
    pub(super) fn split_off(bytes: &mut &'a [u8], count: u32, width: u32) -> Result<Self, Finding> {
        let length = (u64::from(count) * u64::from(width)).div_ceil(8);
        let taken = usize::try_from(length).ok().and_then(|length| bytes.split_off(..length));
        taken.map(Self::new).ok_or_else(too_few)
    }

    /// Reads a number of up to 32 bits. A number of no bits is 0.
    pub(super) fn read(&mut self, width: u32) -> Result<u32, Finding> {
        if width > 32 {
            return Err(damaged(format!("it claims values of {width} bits")));
        }
        while self.held < width {
            let [byte, rest @ ..] = self.bytes else { return Err(too_few()) };
            (self.bytes, self.buffer) = (rest, self.buffer << 8 | u64::from(*byte));
            self.held += 8;
        }
        self.held -= width;
        Ok((self.buffer >> self.held & ((1 << width) - 1)) as u32)
    }
}

fn too_few() -> Finding {
    damaged("it has too few values")
}
