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

/// A library exports an [`Entry`] named by this prefix and then its own name.
pub const ENTRY_PREFIX: &str = "freshet_plugin_entry_";

/// Returns the library's table, which lives as long as the library.
pub type Entry = unsafe extern "C" fn() -> *const Table;

/// Appends `length` bytes to the encoded `Response`. They are copied before it returns.
pub type Reply = unsafe extern "C" fn(context: *mut c_void, bytes: *const u8, length: usize);

/// Answers an encoded `Request` by calling `reply` with `context`, before it returns.
pub type Call =
    unsafe extern "C" fn(request: *const u8, length: usize, reply: Reply, context: *mut c_void);

/// What a library offers the server.
#[repr(C)]
#[derive(Debug)]
pub struct Table {
    /// [`VERSION`]. It comes first in every version; the server reads no further if it differs.
    pub abi_version: u32,
    /// Null is refused.
    pub call: Option<Call>,
}

/// How the macro names its plugin to [`Table::of`].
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

    struct Panicky;

    impl Plugin for Panicky {
        fn describe(&self) -> Description {
            panic!("no name")
        }
    }

    impl Export for Panicky {
        fn plugin() -> &'static dyn Plugin {
            &Self
        }
    }

    unsafe extern "C" fn keep(context: *mut c_void, bytes: *const u8, length: usize) {
        // SAFETY: `failure` passes its vector, and `call` its bytes.
        unsafe { (*context.cast::<Vec<u8>>()).extend(slice::from_raw_parts(bytes, length)) }
    }

    fn failure(request: &[u8]) -> String {
        let mut reply = Vec::<u8>::new();
        // SAFETY: both the request and the reply outlive the call.
        unsafe { call::<Panicky>(request.as_ptr(), request.len(), keep, (&raw mut reply).cast()) };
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
