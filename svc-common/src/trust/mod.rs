//! Who is who: certificates, the roles that they give, and TLS.

pub mod identity;
pub mod pki;
pub(crate) mod tls;
