//! Delivering each product as one file in wire format, with CR CR LF line ends.

use std::path::{Path, PathBuf};

use freshet_adapter_sdk::{Adapter, Folder, Outcome, Product, async_trait};

const LINE_END: &str = "\r\r\n";
const SOH: char = '\x01';
const ETX: char = '\x03';

pub(crate) struct Files {
    folder: Folder,
    framing: bool,
}

impl Files {
    pub(crate) fn new(folder: PathBuf, framing: bool) -> Self {
        Self { folder: Folder::new(folder), framing }
    }
}

#[async_trait]
impl Adapter for Files {
    async fn deliver(&self, product: &Product) -> Outcome {
        if product.text.is_empty() {
            return Outcome::Refused("the product has no text".to_owned());
        }
        if product.text.contains([SOH, ETX]) {
            return Outcome::Refused("the text holds SOH or ETX, which would split it".to_owned());
        }
        let wire: String = product.text.lines().flat_map(|line| [line, LINE_END]).collect();
        if self.framing {
            self.folder.put_numbered(product, ".txt", move |count| frame(&wire, count)).await
        } else {
            self.folder.put(product, ".txt", wire.into_bytes()).await
        }
    }

    fn drops_repeats(&self) -> bool {
        true
    }

    fn is_confined_to(&self, data_dir: &Path) -> bool {
        self.folder.is_inside(data_dir)
    }

    fn sole_folder(&self) -> Option<&Path> {
        Some(self.folder.path())
    }
}

/// Wraps the text in the transmission frame: SOH, a three-digit sequence number, the text and ETX
/// (NWS rule R12).
fn frame(wire: &str, count: u64) -> Vec<u8> {
    format!("{SOH}{LINE_END}{:03}{LINE_END}{wire}{ETX}", count % 1000).into_bytes()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sequence_number_starts_again_after_999() {
        assert_eq!(frame("A\r\r\n", 999), b"\x01\r\r\n999\r\r\nA\r\r\n\x03");
        assert_eq!(frame("A\r\r\n", 1000), b"\x01\r\r\n000\r\r\nA\r\r\n\x03");
    }
}
