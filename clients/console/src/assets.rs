//! The style sheet, scripts and icon, which are compiled in.

use axum::{
    extract::Path,
    http::{StatusCode, header::CONTENT_TYPE},
    response::{IntoResponse, Response},
};

macro_rules! assets {
    ($($name:literal),+) => { &[$(($name, include_str!(concat!("../assets/", $name)))),+] };
}

const ASSETS: &[(&str, &str)] = assets![
    "codes.js",
    "console.css",
    "draft.js",
    "forms.js",
    "icon.svg",
    "lines.js",
    "live.js",
    "main.js",
    "page.js",
    "templates.js",
    "wording.js"
];

pub(crate) async fn serve(Path(wanted): Path<String>) -> Response {
    let Some(&(name, content)) = ASSETS.iter().find(|(name, _)| *name == wanted) else {
        return StatusCode::NOT_FOUND.into_response();
    };
    let kind = match name.rsplit('.').next() {
        Some("css") => "text/css; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        _ => "image/svg+xml",
    };
    ([(CONTENT_TYPE, kind)], content).into_response()
}
