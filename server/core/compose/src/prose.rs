//! Splits a product's wording into the parts of an alert: headline, body and instruction.

/// The fixed line that opens safety advice. `&&` closes it.
const PRECAUTIONS: &str = "PRECAUTIONARY/PREPAREDNESS ACTIONS...";

/// Wording with its markers taken out.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Prose {
    /// The wording other than the safety advice.
    pub body: String,
    /// The safety advice.
    pub instruction: String,
}

impl Prose {
    /// Sorts lines of wording into body and safety advice.
    pub(crate) fn from_lines<'a>(lines: impl Iterator<Item = &'a str>) -> Self {
        let (mut body, mut instruction) = (Vec::new(), Vec::new());
        let mut in_instruction = false;
        for line in lines {
            match line {
                "&&" => in_instruction = false,
                _ if line.eq_ignore_ascii_case(PRECAUTIONS) => in_instruction = true,
                _ if in_instruction => instruction.push(line),
                _ => body.push(line),
            }
        }
        let joined = |mut lines: Vec<&str>| {
            lines.dedup_by(|a, b| a.is_empty() && b.is_empty());
            lines.join("\n").trim_matches('\n').to_owned()
        };
        Self { body: joined(body), instruction: joined(instruction) }
    }

    /// The opening paragraph on one line and without its dots, if it is a headline.
    pub fn headline(&self) -> String {
        let first = self.body.split("\n\n").next().unwrap_or_default();
        let headline = first.strip_prefix("...").and_then(|rest| rest.strip_suffix("..."));
        headline.unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn advice_and_markers_are_taken_out_of_the_body() {
        let text = format!(
            "...FLOOD WARNING\nIN EFFECT...\n\n{PRECAUTIONS}\n\nStay away.\n\n&&\n\nRising.\n\n&&"
        );
        let prose = Prose::from_lines(text.lines());
        assert_eq!(prose.body, "...FLOOD WARNING\nIN EFFECT...\n\nRising.");
        assert_eq!(
            (prose.headline().as_str(), prose.instruction.as_str()),
            ("FLOOD WARNING IN EFFECT", "Stay away.")
        );
    }
}
