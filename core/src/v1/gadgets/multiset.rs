//! Equality of two multisets, as equality of Π (challenge + element).

use super::products::Products;
use super::store::Store;
use crate::v1::backend::{Backend, Check};
use crate::zk::Result;

/// Asserts that the same elements are pushed left and right, equally often. No element may depend on
/// the challenge.
pub struct Multiset<B: Backend> {
    check: Check,
    left: Side<B>,
    right: Side<B>,
}

struct Side<B: Backend> {
    always: Store<B::Wire>,
    gated: Store<(B::Bit, B::Wire)>,
}

impl<B: Backend> Side<B> {
    fn new() -> Self {
        Self { always: Store::new(), gated: Store::new() }
    }

    fn product(&self, products: &mut impl Products<B>, challenge: B::Wire, one: B::Wire) -> Result<B::Wire> {
        let always = self.always.iter().map(|element| element + challenge);
        // 1 + bit·(element + challenge + 1) is the usual factor where the bit is set, and else 1.
        products.product(always, self.gated.iter().map(|(bit, element)| (bit, element + challenge + one)))
    }
}

impl<B: Backend> Multiset<B> {
    pub fn new(check: Check) -> Self {
        Self { check, left: Side::new(), right: Side::new() }
    }

    #[inline]
    pub fn push_left(&mut self, element: B::Wire) {
        if B::ASSERTS {
            self.left.always.push(element);
        }
    }

    #[inline]
    pub fn push_right(&mut self, element: B::Wire) {
        if B::ASSERTS {
            self.right.always.push(element);
        }
    }

    #[inline]
    pub fn push_left_if(&mut self, condition: B::Bit, element: B::Wire) {
        if B::ASSERTS {
            self.left.gated.push((condition, element));
        }
    }

    #[inline]
    pub fn push_right_if(&mut self, condition: B::Bit, element: B::Wire) {
        if B::ASSERTS {
            self.right.gated.push((condition, element));
        }
    }

    pub(super) fn verify(
        &self,
        products: &mut impl Products<B>,
        challenge: B::Wire,
        one: B::Wire,
    ) -> Result<()> {
        let left = self.left.product(products, challenge, one)?;
        let right = self.right.product(products, challenge, one)?;
        products.assert_equal(self.check, left, right);
        Ok(())
    }
}
