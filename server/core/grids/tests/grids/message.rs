//! Builds small GRIB2 messages byte by byte, at the offsets of the WMO's templates.

/// A message's discipline, and its sections by number.
#[derive(Clone)]
pub(crate) struct Message(u8, [Vec<u8>; 8]);

impl Message {
    /// A field of three columns from 91 W and two rows from 33 N, at 12:02Z. It holds 1 to 6 mm in
    /// simple packing, north row first.
    pub(crate) fn mrms(parameter: u8) -> Self {
        let longs = |numbers: [u32; 2]| numbers.map(u32::to_be_bytes).concat();
        Self(209, [0, 21, 0, 72, 58, 21, 6, 5].map(|length| vec![0; length]))
            .set(1, 12, &[7, 239, 5, 6, 12, 2])
            .set(3, 30, &longs([3, 2]))
            .set(3, 46, &longs([32_995_000, 269_005_000]))
            .set(3, 63, &longs([10_000, 10_000]))
            .set(4, 9, &[6, parameter])
            .set(5, 8, &[6])
            .set(5, 19, &[8])
            .set(6, 5, &[255])
            .data(&[1, 2, 3, 4, 5, 6])
    }

    /// The same cells from the Lower Mississippi's centre, coded as a forecast made at 06Z of the
    /// `hours` to 12Z.
    pub(crate) fn of([discipline, category, number]: [u8; 3], hours: u8) -> Self {
        Self(discipline, Self::mrms(0).1)
            .set(1, 5, &[0, 9, 0, 154])
            .set(1, 16, &[6, 0, 0, 0, 1])
            .set(4, 8, &[8, category, number, 2])
            .set(4, 34, &[7, 239, 5, 6, 12, 0, 0, 1])
            .set(4, 46, &[1, 2, 1, 0, 0, 0, hours])
    }

    /// Overwrites part of a section, which grows if it must.
    pub(crate) fn set(mut self, section: usize, at: usize, bytes: &[u8]) -> Self {
        let section = &mut self.1[section];
        section.resize(section.len().max(at + bytes.len()), 0);
        section[at..at + bytes.len()].copy_from_slice(bytes);
        self
    }

    pub(crate) fn data(mut self, bytes: &[u8]) -> Self {
        self.1[7].truncate(5);
        self.set(7, 5, bytes)
    }

    /// The sections from number `first` on.
    pub(crate) fn sections(&self, first: u8) -> Vec<u8> {
        let numbered = (0..).zip(&self.1).filter(|(n, body)| *n >= first && !body.is_empty());
        numbered
            .flat_map(|(n, body)| {
                [&(body.len() as u32).to_be_bytes()[..], &[n], &body[5..]].concat()
            })
            .collect()
    }

    /// The whole message, with the sections of `more` fields after its own.
    pub(crate) fn followed_by(&self, more: &[u8]) -> Vec<u8> {
        let body = [&self.sections(1), more].concat();
        let length = (body.len() as u64 + 20).to_be_bytes();
        [&b"GRIB\0\0"[..], &[self.0, 2], &length, &body, b"7777"].concat()
    }

    pub(crate) fn bytes(&self) -> Vec<u8> {
        self.followed_by(&[])
    }
}

/// An image of three columns and two rows.
pub(crate) fn png(colour: png::ColorType, depth: png::BitDepth, pixels: &[u8]) -> Vec<u8> {
    let mut image = Vec::new();
    let mut encoder = png::Encoder::new(&mut image, 3, 2);
    encoder.set_color(colour);
    encoder.set_depth(depth);
    encoder.write_header().unwrap().write_image_data(pixels).unwrap();
    image
}
