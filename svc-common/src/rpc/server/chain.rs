//! The certificates that one connection's client presented.

use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::SystemTime;

use crepe_proto::v1::Failure;
use rustls_pki_types::{CertificateDer, UnixTime};

use crate::identity::{Access, Caller, Role, whole_seconds};

pub(crate) struct Chain {
    certificates: Vec<CertificateDer<'static>>,
    latest: Mutex<Option<Admission>>,
}

struct Admission {
    access: Weak<Access>,
    question: (Option<Role>, UnixTime),
    caller: Caller,
}

impl Chain {
    pub(crate) fn new(certificates: &[CertificateDer<'static>]) -> Self {
        Self { certificates: certificates.into(), latest: Mutex::default() }
    }

    pub(crate) fn begins_with(&self, leaf: &CertificateDer<'_>) -> bool {
        self.certificates.first() == Some(leaf)
    }

    /// [`Access::authorize`], which reads the time in whole seconds. So a call in the same second as the last has
    /// the same answer from the same `access`, and is spared the signature checks.
    pub(crate) fn authorize(
        &self,
        access: &Arc<Access>,
        role: Option<Role>,
        now: SystemTime,
    ) -> Result<Caller, Failure> {
        let latest = || self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        let question = (role, whole_seconds(now));
        let holds = |admission: &&Admission| {
            admission.question == question && admission.access.as_ptr() == Arc::as_ptr(access)
        };
        if let Some(admission) = latest().as_ref().filter(holds) {
            return Ok(admission.caller.clone());
        }
        let caller = access.authorize(&self.certificates, role, now)?;
        *latest() = Some(Admission { access: Arc::downgrade(access), question, caller: caller.clone() });
        Ok(caller)
    }
}
