//! Connects tonic's service traits to the handlers.

use std::sync::Arc;

use crate::state::State;

/// The one type that implements every gRPC service.
pub(crate) struct Api(pub(crate) Arc<State>);

/// Implements a service by passing each call through `access::authorize` to the function of the same
/// name. A call marked `detached` runs to its end even if the client hangs up.
///
/// Before it changes anything, a handler must say which offices it concerns, by reaching them through
/// its `Caller`. If it does not, its reply goes only to those who have the role for every office.
macro_rules! service {
    ($service:ident {
        $(type $stream:ident = $replies:ty;)*
        $(fn $call:ident($request:ty) -> $response:ty, $needs:ident $(, $detached:ident)?;)*
    }) => {
        #[tonic::async_trait]
        impl $service for $crate::rpc::Api {
            $(type $stream = $replies;)*
            $(
                async fn $call(&self, request: tonic::Request<$request>) -> std::result::Result<tonic::Response<$response>, tonic::Status> {
                    let handler = |caller, request| service!(@run $call(caller, request) $(, $detached)?);
                    $crate::access::authorize(&self.0, request, $crate::access::Needs::$needs, handler).await
                }
            )*
        }
    };
    (@run $handler:expr) => { $handler };
    (@run $handler:expr, detached) => { freshet_engine::spawn_detached($handler) };
}
pub(super) use service;
