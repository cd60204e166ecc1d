use crepe_core::Digest;

/// A hasher takes about 2 kB, which is more than all the facts of most rules. So facts wait in a buffer of up to
/// this many bytes, and only longer ones get a hasher.
const MOST_WAITING: usize = 1024;

/// A running hash of named facts, in the order in which they were added.
#[derive(Clone, Default)]
pub struct Facts {
    hashed: Option<Box<blake3::Hasher>>,
    /// These bytes come after those that have been hashed.
    waiting: Vec<u8>,
}

impl Facts {
    pub fn add(&mut self, name: &str, value: impl AsRef<[u8]>) -> &mut Self {
        for field in [name.as_bytes(), value.as_ref()] {
            self.append(&(field.len() as u64).to_le_bytes());
            self.append(field);
        }
        self
    }

    fn append(&mut self, bytes: &[u8]) {
        if self.waiting.len() + bytes.len() <= MOST_WAITING {
            self.waiting.extend(bytes);
        } else {
            self.hashed.get_or_insert_default().update(&self.waiting).update(bytes);
            self.waiting.clear();
        }
    }

    pub fn digest(&self) -> Digest {
        let hash = match &self.hashed {
            Some(hashed) => hashed.clone().update(&self.waiting).finalize(),
            None => blake3::hash(&self.waiting),
        };
        Digest(hash.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_digest_is_that_of_each_field_after_its_length_wherever_the_buffer_fills() {
        for length in (0..2 * MOST_WAITING).step_by(7) {
            let (mut facts, mut bytes) = (Facts::default(), Vec::new());
            for letter in *b"abc" {
                let value = vec![letter; length];
                bytes.extend(
                    [&4u64.to_le_bytes()[..], b"name", &(length as u64).to_le_bytes(), &value].concat(),
                );
                assert_eq!(facts.add("name", value).digest(), Digest(blake3::hash(&bytes).into()));
            }
        }
    }
}
