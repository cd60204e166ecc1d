//! How a prover and a verifier agree on a protocol: in the metadata of the `Prove` call.
//!
//! The verifier lists the protocols that it speaks, and the prover names one of them. A daemon that speaks
//! only protocol 1 neither sends nor reads this metadata.

use crepe_core::Version;
use crepe_proto::v1::{Failure, Reason};
use tonic::metadata::MetadataMap;

const SPOKEN: &str = "crepe-protocols";
const CHOSEN: &str = "crepe-protocol";

/// Tells the prover which protocols the verifier speaks.
pub fn offer(request: &mut MetadataMap, spoken: &[Version]) {
    write(request, SPOKEN, spoken);
}

/// The protocols that the verifier speaks, without those that this program does not know.
pub fn offered(request: &MetadataMap) -> Result<Vec<Version>, Failure> {
    let numbers = read(request, SPOKEN).ok_or_else(|| {
        Failure::bad_input(format!("{SPOKEN} must be a list of numbers with commas between them"))
    })?;
    Ok(Version::ALL.iter().copied().filter(|version| numbers.contains(&version.number())).collect())
}

/// Tells the verifier which protocol the run is in.
pub fn choose(response: &mut MetadataMap, version: Version) {
    write(response, CHOSEN, &[version]);
}

/// The protocol that the prover chose, which must be one that this program speaks.
pub fn chosen(response: &MetadataMap) -> Result<Version, Failure> {
    let version = match read(response, CHOSEN).as_deref() {
        Some(&[number]) => Version::from_number(number),
        _ => None,
    };
    version.ok_or_else(|| Failure::new(Reason::Unavailable, "it chose a protocol that was not offered"))
}

fn write(metadata: &mut MetadataMap, key: &'static str, versions: &[Version]) {
    let numbers: Vec<_> = versions.iter().map(|version| version.number().to_string()).collect();
    metadata.insert(key, numbers.join(",").parse().expect("digits and commas are valid metadata"));
}

/// HTTP lets a list be split over several entries.
fn read(metadata: &MetadataMap, key: &'static str) -> Option<Vec<u32>> {
    if !metadata.contains_key(key) {
        return Some(vec![Version::V1.number()]);
    }
    let lists: Vec<_> = metadata.get_all(key).iter().map(|list| list.to_str().ok()).collect::<Option<_>>()?;
    lists.iter().flat_map(|list| list.split(',')).map(|number| number.trim().parse().ok()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn metadata(key: &'static str, values: &[&str]) -> MetadataMap {
        let mut metadata = MetadataMap::new();
        for value in values {
            metadata.append(key, value.parse().unwrap());
        }
        metadata
    }

    #[test]
    fn silence_means_protocol_1() {
        assert_eq!(offered(&MetadataMap::new()), Ok(vec![Version::V1]));
        assert_eq!(chosen(&MetadataMap::new()), Ok(Version::V1));
    }

    #[test]
    fn the_wire_form_is_fixed() {
        let mut sent = MetadataMap::new();
        offer(&mut sent, &[Version::V1, Version::V2]);
        choose(&mut sent, Version::V2);
        assert_eq!(sent.get("crepe-protocols").unwrap(), "1,2");
        assert_eq!(sent.get("crepe-protocol").unwrap(), "2");
    }

    #[test]
    fn a_later_verifiers_protocols_are_passed_over() {
        assert_eq!(offered(&metadata(SPOKEN, &["99, 2", "2,1"])), Ok(vec![Version::V1, Version::V2]));
        assert_eq!(offered(&metadata(SPOKEN, &["99"])), Ok(vec![]));
    }

    #[test]
    fn malformed_metadata_is_not_taken_for_protocol_1() {
        for list in ["", "two", "1,", "-1", "1;2", "99999999999"] {
            assert_eq!(offered(&metadata(SPOKEN, &[list])).unwrap_err().reason(), Reason::BadInput, "{list}");
        }
        for choice in [&[""][..], &["0"], &["99"], &["1,2"], &["1", "2"]] {
            assert!(chosen(&metadata(CHOSEN, choice)).is_err(), "{choice:?}");
        }
    }
}
