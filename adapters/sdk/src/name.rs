//! Escaping a product's id for a file name or a header, and naming a product's file.

use crate::{Outcome, Product};

/// The longest escaped id. It leaves room for a time and an ending in a file name of 255 bytes.
const MAX_ID_LENGTH: usize = 180;

/// Escapes an id for a file name or a header: each byte other than a letter, digit, hyphen or
/// underscore becomes `%XX`.
///
/// Freshet's own ids come back unchanged, and two ids never give the same result. The error, for
/// an empty or overlong id, is a reason to refuse the product.
pub fn safe_id(id: &str) -> Result<String, String> {
    let safe = escape(id);
    match safe.len() {
        0 => Err("the product has no id".to_owned()),
        1..=MAX_ID_LENGTH => Ok(safe),
        _ => Err(format!("the product's id is longer than {MAX_ID_LENGTH} characters")),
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

/// The name of a product's file, which depends only on the product and its number of resends.
pub(crate) struct FileName {
    /// The UTC day of issue, `YYYYMMDD`.
    pub day: String,
    /// The name that the ledger knows the file by.
    pub name: String,
    /// The name that the file has in the folder, if that is another.
    pub alias: Option<String>,
}

impl FileName {
    /// Names a product's file. The error is a refusal of the product.
    pub(crate) fn new(product: &Product, ending: &str) -> Result<Self, Outcome> {
        let issued = crate::time::read(product.issued)
            .ok_or_else(|| Outcome::Refused("the product has no issue time".into()))?;
        let ending: Vec<String> = ending.split('.').map(escape).collect();
        let (time, id) =
            (issued.format("%Y%m%dT%H%M%SZ"), safe_id(&product.id).map_err(Outcome::Refused)?);
        // A resend needs a new name, because both the ledger and a consumer drop a name that they
        // have seen.
        let resend_suffix = match product.resends {
            0 => String::new(),
            count => format!("_again{count}"),
        };
        let name = format!("{time}_{id}{resend_suffix}{}", ending.join("."));
        if name.len() > 240 {
            return Err(Outcome::Refused(format!("the file name {name} is too long")));
        }
        Ok(Self { day: issued.format("%Y%m%d").to_string(), name, alias: None })
    }
}
