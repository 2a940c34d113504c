//! The OpenTelemetry variables that its SDK leaves to the program.

use std::fs;

use opentelemetry::KeyValue;
use opentelemetry_sdk::Resource;
use percent_encoding::percent_decode_str;
use tonic::transport::{Certificate, ClientTlsConfig, Identity};

use crate::{
    environment::env_var,
    error::{Error, Result},
};

/// A kind of telemetry, as the variables name it: `TRACES` or `METRICS`.
#[derive(Clone, Copy)]
pub(super) struct Signal(pub(super) &'static str);

impl Signal {
    /// The name and value of an exporter's setting: the signal's own, or else the common one.
    fn setting(self, name: &str) -> Option<(String, String)> {
        let variables = [format!("{}_{name}", self.0), name.into()];
        let mut variables = variables.iter().map(|name| format!("OTEL_EXPORTER_OTLP_{name}"));
        variables.find_map(|name| env_var(&name).map(|value| (name, value)))
    }

    pub(super) fn is_exported(self) -> bool {
        let is = |name: &str, value| env_var(name).is_some_and(|it| it.eq_ignore_ascii_case(value));
        let is_disabled =
            is("OTEL_SDK_DISABLED", "true") || is(&format!("OTEL_{}_EXPORTER", self.0), "none");
        self.setting("ENDPOINT").is_some() && !is_disabled
    }

    /// A warning if the collector is said to speak something other than gRPC.
    pub(super) fn protocol_warning(self) -> Option<String> {
        let (name, protocol) = self.setting("PROTOCOL").filter(|_| self.is_exported())?;
        (!protocol.eq_ignore_ascii_case("grpc"))
            .then(|| format!("{name} is ignored, as Freshet exports only over gRPC"))
    }

    /// The content of the PEM file that a setting names.
    fn pem(self, name: &str) -> Result<Option<String>> {
        let Some((name, file)) = self.setting(name) else { return Ok(None) };
        match fs::read(file).map(|bytes| String::from_utf8_lossy(&bytes).into_owned()) {
            Ok(pem) if pem.contains("-----BEGIN ") => Ok(Some(pem)),
            Ok(_) => Err(Error::invalid_input(format!("the file that {name} names is not PEM"))),
            Err(cause) => {
                Err(Error::io(format!("cannot read the file that {name} names: {cause}")))
            }
        }
    }

    /// Whom to trust, and the client's own certificate. `None` if the endpoint is plain HTTP.
    pub(super) fn tls(self) -> Result<Option<ClientTlsConfig>> {
        let endpoint = self.setting("ENDPOINT").unwrap_or_default().1;
        let is_insecure =
            self.setting("INSECURE").is_some_and(|(_, value)| value.eq_ignore_ascii_case("true"));
        if endpoint.starts_with("http://") || is_insecure && !endpoint.contains("://") {
            return Ok(None);
        }
        let config = match self.pem("CERTIFICATE")? {
            Some(pem) => ClientTlsConfig::new().ca_certificate(Certificate::from_pem(pem)),
            None => ClientTlsConfig::new().with_native_roots(),
        };
        match (self.pem("CLIENT_CERTIFICATE")?, self.pem("CLIENT_KEY")?) {
            (Some(own), Some(key)) => Ok(Some(config.identity(Identity::from_pem(own, key)))),
            (None, None) => Ok(Some(config)),
            _ => Err(Error::invalid_argument(
                "set both OTEL_EXPORTER_OTLP_CLIENT_CERTIFICATE and OTEL_EXPORTER_OTLP_CLIENT_KEY",
            )),
        }
    }
}

/// Describes this process. `OTEL_RESOURCE_ATTRIBUTES` overrides the defaults, and `OTEL_SERVICE_NAME` both.
pub(super) fn resource(default_name: &'static str) -> Resource {
    let attributes = env_var("OTEL_RESOURCE_ATTRIBUTES").unwrap_or_default();
    let decode = |text: &str| percent_decode_str(text.trim()).decode_utf8_lossy().into_owned();
    let given = attributes.split(',').filter_map(|pair| pair.split_once('='));
    Resource::builder()
        .with_service_name(default_name)
        .with_attribute(KeyValue::new("service.version", env!("CARGO_PKG_VERSION")))
        .with_attributes(given.map(|(key, value)| KeyValue::new(decode(key), decode(value))))
        .with_attributes(env_var("OTEL_SERVICE_NAME").map(|it| KeyValue::new("service.name", it)))
        .build()
}
