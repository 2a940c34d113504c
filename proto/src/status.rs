//! The details that Freshet's error statuses carry.

use prost::Message;
use prost_types::Any;
use tonic::{Code, Status};
use tonic_types::pb;

use crate::v1::{Finding, Findings};

const FINDINGS_TYPE_URL: &str = "type.googleapis.com/freshet.v1.Findings";

/// The most bytes of encoded findings in a status. Details travel in a trailer, which most clients
/// cap at 8 KiB; they are sent in base64, and hold each finding twice.
const FINDINGS_BUDGET: usize = 2300;
/// The most bytes of a status's message, which shares the trailer with the findings.
const MESSAGE_BUDGET: usize = 400;

/// A status with an `ErrorInfo` whose reason is `reason`, and as many of the findings as fit.
///
/// The most severe findings come first. Previewing the draft returns all of them.
pub fn with_details(code: Code, reason: &str, message: &str, mut findings: Vec<Finding>) -> Status {
    let mut message = message[..message.floor_char_boundary(MESSAGE_BUDGET)].to_owned();
    let total = findings.len();
    findings.sort_by_key(|finding| -finding.level);
    let mut size = 0;
    findings.retain_mut(|finding| {
        finding.message.truncate(finding.message.floor_char_boundary(FINDINGS_BUDGET / 2));
        size += finding.encoded_len();
        size <= FINDINGS_BUDGET
    });
    if findings.len() < total {
        message += &format!(" ({} of {total} findings are given)", findings.len());
    }

    let info =
        pb::ErrorInfo { reason: reason.into(), domain: "freshet".into(), ..Default::default() };
    let mut details = vec![pack_any("type.googleapis.com/google.rpc.ErrorInfo", &info)];
    if !findings.is_empty() {
        let violation = |finding: &Finding| pb::precondition_failure::Violation {
            r#type: finding.code.clone(),
            subject: finding.lid.clone(),
            description: finding.message.clone(),
        };
        let failure =
            pb::PreconditionFailure { violations: findings.iter().map(violation).collect() };
        details.push(pack_any("type.googleapis.com/google.rpc.PreconditionFailure", &failure));
        details.push(pack_any(FINDINGS_TYPE_URL, &Findings { findings }));
    }
    let whole = pb::Status { code: code as i32, message: message.clone(), details };
    Status::with_details(code, message, whole.encode_to_vec().into())
}

/// The findings in a status. Only a refusal, or a status about a bad file, has any.
pub fn findings(status: &Status) -> Vec<Finding> {
    let details = pb::Status::decode(status.details()).unwrap_or_default().details;
    let detail = details.iter().find(|detail| detail.type_url == FINDINGS_TYPE_URL);
    detail.and_then(|any| Findings::decode(&any.value[..]).ok()).unwrap_or_default().findings
}

fn pack_any(type_url: &str, message: &impl Message) -> Any {
    Any { type_url: type_url.into(), value: message.encode_to_vec() }
}

#[cfg(test)]
mod tests {
    use tonic_types::StatusExt;

    use super::*;
    use crate::v1::FindingLevel;

    #[test]
    fn a_long_list_is_cut_to_fit_a_trailer_and_keeps_the_most_severe() {
        let finding = |level: FindingLevel| Finding {
            level: level.into(),
            message: "x".repeat(100),
            ..Finding::default()
        };
        let mut many = vec![finding(FindingLevel::Warning); 500];
        many.push(finding(FindingLevel::Conflict));
        let status = with_details(Code::Aborted, "CONFLICT", "refused", many);

        assert!(status.details().len() * 4 / 3 < 7500);
        assert_eq!(findings(&status)[0].level(), FindingLevel::Conflict);
        assert_eq!(status.message(), "refused (22 of 501 findings are given)");
        assert_eq!(status.get_details_error_info().unwrap().reason, "CONFLICT");
    }
}
