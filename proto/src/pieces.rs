//! Replies that could pass the 4 MiB that gRPC clients accept, as several messages.

use prost::Message;
use prost::bytes::Bytes;

use crate::MAX_PIECE_BYTES;
use crate::v1::{self, CallRequest, CallResponse};

impl CallRequest {
    pub fn new(method: impl Into<String>, request: &impl Message) -> Self {
        Self { method: method.into(), request: request.encode_to_vec().into() }
    }
}

impl CallResponse {
    /// The pieces of one encoded message. An empty one has one too.
    pub fn pieces_of(mut message: Bytes) -> impl Iterator<Item = Self> {
        let count = message.len().div_ceil(MAX_PIECE_BYTES).max(1);
        (1..=count).map(move |number| Self {
            data: message.split_to(message.len().min(MAX_PIECE_BYTES)),
            last: number == count,
        })
    }
}

/// A reply with one field of unbounded length. That field is spread over messages that are otherwise alike.
pub trait Piecewise: Sized {
    /// One message or more, each with [`MAX_PIECE_BYTES`] of that field at most.
    fn into_pieces(self) -> Vec<Self>;

    /// Becomes the stream's `next` message, with all of that field that has come so far.
    fn absorb(&mut self, next: Self);
}

/// What can be cut into pieces and joined again.
trait Long: Default {
    fn cut(self) -> Vec<Self>;
    fn join(&mut self, more: Self);
}

impl Long for String {
    fn cut(self) -> Vec<Self> {
        let (mut pieces, mut rest) = (Vec::new(), self.as_str());
        while !rest.is_empty() {
            let end = (1..=rest.len().min(MAX_PIECE_BYTES)).rfind(|&end| rest.is_char_boundary(end));
            let piece;
            (piece, rest) = rest.split_at(end.unwrap_or(rest.len()));
            pieces.push(piece.to_owned());
        }
        pieces
    }

    fn join(&mut self, more: Self) {
        self.push_str(&more);
    }
}

impl Long for Vec<v1::RuleRelation> {
    fn cut(self) -> Vec<Self> {
        let (mut batches, mut bytes) = (Vec::<Self>::new(), 0);
        for rule in self {
            let framed = 1 + prost::length_delimiter_len(rule.encoded_len()) + rule.encoded_len();
            bytes += framed;
            match batches.last_mut().filter(|_| bytes <= MAX_PIECE_BYTES) {
                Some(batch) => batch.push(rule),
                None => {
                    batches.push(vec![rule]);
                    bytes = framed;
                }
            }
        }
        batches
    }

    fn join(&mut self, more: Self) {
        self.extend(more);
    }
}

macro_rules! piecewise {
    ($($message:ident: |$reply:ident| $field:expr;)*) => {$(
        impl Piecewise for v1::$message {
            fn into_pieces(mut self) -> Vec<Self> {
                let $reply = &mut self;
                let pieces = std::mem::take($field).cut();
                if pieces.is_empty() {
                    return vec![self];
                }
                let with = |piece| {
                    let mut message = self.clone();
                    let $reply = &mut message;
                    *$field = piece;
                    message
                };
                pieces.into_iter().map(with).collect()
            }

            fn absorb(&mut self, next: Self) {
                let $reply = &mut *self;
                let mut whole = std::mem::take($field);
                *$reply = next;
                whole.join(std::mem::take($field));
                *$field = whole;
            }
        }
    )*};
}

piecewise! {
    SubmitReleaseResponse: |reply| &mut reply.rules;
    GetReleaseOfferResponse: |reply| &mut reply.rules;
    AttestFileResponse: |reply| &mut reply.attestation.get_or_insert_default().envelope_json;
    AttestReleaseResponse: |reply| &mut reply.attestation.get_or_insert_default().envelope_json;
    GetReleaseAttestationResponse: |reply| &mut reply.attestation.get_or_insert_default().envelope_json;
}

#[cfg(test)]
mod tests {
    use crepe_core::release::Relation;

    use super::*;

    fn count_pieces<M: Piecewise + Message + Clone + Default + PartialEq>(whole: &M) -> usize {
        let (pieces, mut joined) = (whole.clone().into_pieces(), M::default());
        assert!(pieces.iter().all(|piece| piece.encoded_len() < MAX_PIECE_BYTES + 100));
        pieces.iter().for_each(|piece| joined.absorb(piece.clone()));
        assert!(joined == *whole);
        pieces.len()
    }

    #[test]
    fn an_envelope_is_cut_between_characters_and_joined_again() {
        for (characters, pieces) in [(0, 1), (1, 1), (MAX_PIECE_BYTES / 3, 1), (MAX_PIECE_BYTES, 4)] {
            let (id, envelope_json) = ("id".into(), "€".repeat(characters));
            let attestation = Some(v1::ReleaseAttestation { id, envelope_json, ..Default::default() });
            assert_eq!(count_pieces(&v1::AttestReleaseResponse { attestation }), pieces);
        }
    }

    #[test]
    fn rules_come_in_batches() {
        for (count, pieces) in [(0, 1), (1000, 1), (600_000, 5)] {
            let rules = (0..count).map(|rule| v1::RuleRelation::new(rule, Ok(Relation::Equal))).collect();
            assert_eq!(count_pieces(&v1::GetReleaseOfferResponse { rules }), pieces);
        }
    }

    #[test]
    fn only_a_message_s_last_piece_says_so() {
        const FULL: usize = MAX_PIECE_BYTES;
        let shape = |bytes| {
            let pieces = CallResponse::pieces_of(vec![7; bytes].into());
            pieces.map(|piece| (piece.data.len(), piece.last)).collect::<Vec<_>>()
        };
        assert_eq!(shape(0), [(0, true)]);
        assert_eq!(shape(FULL), [(FULL, true)]);
        assert_eq!(shape(FULL + 1), [(FULL, false), (1, true)]);
    }
}
