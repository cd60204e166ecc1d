use crepe_core::statement::Digest;

/// A running hash of named facts, in the order in which they were added.
#[derive(Clone, Default)]
pub struct Facts(blake3::Hasher);

impl Facts {
    pub fn add(&mut self, name: &str, value: impl AsRef<[u8]>) -> &mut Self {
        for field in [name.as_bytes(), value.as_ref()] {
            self.0.update(&(field.len() as u64).to_le_bytes()).update(field);
        }
        self
    }

    pub fn digest(&self) -> Digest {
        Digest(self.0.finalize().into())
    }
}
