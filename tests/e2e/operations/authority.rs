//! A certificate authority of a test's own.

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};

pub(super) struct Authority(CertifiedIssuer<'static, KeyPair>);

fn params(common_name: &str, other_names: &[&str]) -> CertificateParams {
    let names = Vec::from_iter(other_names.iter().map(|name| name.to_string()));
    let mut params = CertificateParams::new(names).unwrap();
    params.distinguished_name.push(DnType::CommonName, common_name);
    params
}

impl Authority {
    pub(super) fn new(name: &str) -> Self {
        let mut params = params(name, &[]);
        params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        Self(CertifiedIssuer::self_signed(params, KeyPair::generate().unwrap()).unwrap())
    }

    /// The authority's own certificate and key, in PEM form.
    pub(super) fn own(&self) -> (String, String) {
        (self.0.pem(), self.0.key().serialize_pem())
    }

    /// A new certificate for a host, and its key, in PEM form.
    pub(super) fn issue(&self, host: &str) -> (String, String) {
        let (key, mut params) = (KeyPair::generate().unwrap(), params(host, &[host]));
        params.is_ca = IsCa::ExplicitNoCa;
        (params.signed_by(&key, &self.0).unwrap().pem(), key.serialize_pem())
    }
}
