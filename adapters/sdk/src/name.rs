//! A product's id as part of a file name or a header.

use crate::Product;

/// Leaves room for a time and an ending in a file name of 255 bytes.
const LONGEST_ID: usize = 180;

/// An id with each byte other than a letter, digit, hyphen or underscore written as `%XX`.
///
/// Freshet's own ids come back unchanged, and two ids never give the same result. The error, for
/// an empty or overlong id, is a reason to refuse the product.
pub fn safe_id(id: &str) -> Result<String, String> {
    let safe = escape(id);
    match safe.len() {
        0 => Err("the product has no id".to_owned()),
        1..=LONGEST_ID => Ok(safe),
        _ => Err(format!("the product's id is longer than {LONGEST_ID} characters")),
    }
}

pub(crate) fn escape(text: &str) -> String {
    text.bytes()
        .map(|byte| match byte {
            b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' | b'-' | b'_' => char::from(byte).to_string(),
            _ => format!("%{byte:02X}"),
        })
        .collect()
}

/// What a product's file is called, which depends on nothing but the product and its resends.
pub(crate) struct FileName {
    /// The UTC day of issue, `YYYYMMDD`.
    pub day: String,
    pub name: String,
}

impl FileName {
    pub(crate) fn new(product: &Product, ending: &str) -> Result<Self, String> {
        let issued = crate::time::read(product.issued).ok_or("the product has no issue time")?;
        let ending: Vec<String> = ending.split('.').map(escape).collect();
        let (time, id) = (issued.format("%Y%m%dT%H%M%SZ"), safe_id(&product.id)?);
        // A name of its own, since both the ledger and a consumer drop a name that they have seen.
        let again = match product.resends {
            0 => String::new(),
            count => format!("_again{count}"),
        };
        let name = format!("{time}_{id}{again}{}", ending.join("."));
        if name.len() > 240 {
            return Err(format!("the file name {name} is too long"));
        }
        Ok(Self { day: issued.format("%Y%m%d").to_string(), name })
    }
}
