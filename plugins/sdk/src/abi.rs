//! The C ABI, as `include/freshet_plugin.h` declares it. [`export_plugin!`] writes a plugin's side.
//!
//! Each side only borrows the other's bytes, so neither frees what the other allocated.
//!
//! [`export_plugin!`]: crate::export_plugin
#![allow(unsafe_code, reason = "the plugin boundary")]

use std::{ffi::c_void, slice};

use prost::Message;

use crate::{Plugin, dispatch, messages::Request, respond};

/// The version of [`Table`] and its functions. New message fields and calls do not change it.
pub const VERSION: u32 = 1;

/// The prefix of the [`Entry`] symbol that a library exports. The library's own name follows it.
pub const ENTRY_PREFIX: &str = "freshet_plugin_entry_";

/// A library's entry point. It returns the library's table, which lives as long as the library.
pub type Entry = unsafe extern "C" fn() -> *const Table;

/// The server's callback that appends `length` bytes to the encoded `Response`. It copies the bytes
/// before it returns.
pub type Reply = unsafe extern "C" fn(context: *mut c_void, bytes: *const u8, length: usize);

/// The plugin's function that answers an encoded `Request`. It must pass the response to `reply`,
/// with `context`, before it returns.
pub type Call =
    unsafe extern "C" fn(request: *const u8, length: usize, reply: Reply, context: *mut c_void);

/// The ABI version and the function that a library exports to the server.
#[repr(C)]
#[derive(Debug)]
pub struct Table {
    /// The [`VERSION`] that the library was built for. This field comes first in every version, and
    /// the server reads no further if it differs.
    pub abi_version: u32,
    /// The function that answers requests. The server refuses a library in which it is null.
    pub call: Option<Call>,
}

/// Gives [`Table::of`] the plugin instance. `export_plugin!` implements it.
#[doc(hidden)]
pub trait Export {
    fn plugin() -> &'static dyn Plugin;
}

impl Table {
    #[doc(hidden)]
    pub const fn of<E: Export>() -> Self {
        Self { abi_version: VERSION, call: Some(call::<E>) }
    }
}

/// Decodes a request, answers it with `E`'s plugin, and passes the encoded response to `reply`.
///
/// # Safety
///
/// `request` points to `length` readable bytes, and `reply` may be called with `context`.
unsafe extern "C" fn call<E: Export>(
    request: *const u8,
    length: usize,
    reply: Reply,
    context: *mut c_void,
) {
    // SAFETY: the caller lends `length` bytes. With none, the pointer may be null and is not used.
    let request = if length == 0 { &[] } else { unsafe { slice::from_raw_parts(request, length) } };
    let response = respond(|| {
        let request = Request::decode(request).map_err(|error| error.to_string())?;
        dispatch(E::plugin(), &request)
    });
    let bytes = response.encode_to_vec();
    // SAFETY: `context` is the caller's own, and `bytes` outlives the call.
    unsafe { reply(context, bytes.as_ptr(), bytes.len()) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::messages::{Description, Response, response::Answer};

    struct PanickingPlugin;

    impl Plugin for PanickingPlugin {
        fn describe(&self) -> Description {
            panic!("no name")
        }
    }

    impl Export for PanickingPlugin {
        fn plugin() -> &'static dyn Plugin {
            &Self
        }
    }

    unsafe extern "C" fn append_reply(context: *mut c_void, bytes: *const u8, length: usize) {
        // SAFETY: `context` is the vector that `failure` passed, and `call` lends `length` bytes.
        unsafe { (*context.cast::<Vec<u8>>()).extend(slice::from_raw_parts(bytes, length)) }
    }

    fn failure(request: &[u8]) -> String {
        let mut reply = Vec::<u8>::new();
        // SAFETY: both the request and the reply outlive the call.
        unsafe {
            call::<PanickingPlugin>(
                request.as_ptr(),
                request.len(),
                append_reply,
                (&raw mut reply).cast(),
            )
        };
        match Response::decode(reply.as_slice()).unwrap().answer {
            Some(Answer::Failure(failure)) => failure,
            other => panic!("{other:?}"),
        }
    }

    #[test]
    fn a_panic_or_a_bad_request_crosses_the_boundary_as_a_failure() {
        assert_eq!(failure(b"\x0a\x00"), "it panicked: no name");
        assert!(failure(b"").contains("does not know the call"));
        assert!(failure(b"\xff").contains("failed to decode"));
    }
}
