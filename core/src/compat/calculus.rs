//! The calculus as it was named when its editions were called versions of the protocol.

use crate::calculus::{Calculus, Declaration, Edition, Inference, Instruction, Multiplex};
use crate::protocol::Version;

macro_rules! first_edition {
    ($($name:ident)*) => {
        /// A rule of protocol 1. [`Inference`] has the same rules in the same order, and then the later ones.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        pub enum Rule {
            #[default]
            $($name,)*
        }

        impl Rule {
            pub const ALL: &[Self] = &[$(Self::$name,)*];
        }

        $(const _: () = assert!(Rule::$name as usize == Inference::$name as usize);)*
    };
}

first_edition! {
    Pad Assume Contra ContraBisim Symm Trans FunCong2Union FunCong2Concat UnionAssoc UnionComm UnionEmpty
    UnionSelf ConcatAssoc ConcatBlankL ConcatBlankR ConcatEmptyL ConcatEmptyR Refl PredCongLEqual
    PredCongREqual PredCongLUnequal PredCongRUnequal PredCongLSync PredCongRSync FunCong1Star FunCong1Epsilon
    FunCong1Derive EpsilonEmpty EpsilonBlank EpsilonChar EpsilonUnionPos1 EpsilonUnionPos2 EpsilonUnionNeg
    EpsilonConcatPos EpsilonConcatNeg1 EpsilonConcatNeg2 EpsilonStar DeriveEmpty DeriveBlank DeriveCharSame
    DeriveCharDifferent DeriveUnion DeriveConcat DeriveStar MatchStart MatchNext MatchClose CoinductionClose
    SyncFold SyncEmpty CoinductionStart CoinductionNext SyncCycle EqualSync OrEmptyL OrEmptyR OrSelf OrSwap
    OrFirst OrSecond OrBoth CatEmpty CatBlank CatUnion CatConcat CatEqual Unfold StripNothing StripBlank
    StripStar StripUnion StripConcat StarEqual AlikeFirst AlikeNext ClassEqual NullEmpty NullBlank NullClass
    NullLoop NullFirst NullSecond NullNeither DerEmpty DerBlank DerInside DerOutside DerUnion DerFirst
    DerSecond DerBoth DerJoin BisimRefl AgreeFirst AgreeNext BisimClose BisimUnion BisimConcat BisimNormal
}

impl zeroize::DefaultIsZeroes for Rule {}

impl From<Rule> for Inference {
    fn from(rule: Rule) -> Self {
        Self::ALL[rule as usize]
    }
}

impl Rule {
    /// `inference` must be a rule of the first edition.
    pub(super) fn of(inference: Inference) -> Self {
        Self::ALL[inference as usize]
    }

    pub fn declaration(self) -> &'static Declaration {
        Inference::from(self).declaration()
    }

    pub fn name(self) -> &'static str {
        self.declaration().name
    }

    /// The reads and constraints that check a step of this rule.
    pub fn instruction(self) -> &'static Instruction {
        Inference::from(self).instruction()
    }
}

impl Inference {
    /// The first version of the protocol that has this rule.
    pub fn since(self) -> Version {
        if self.edition() == Edition::First { Version::V1 } else { Version::V2 }
    }
}

impl Calculus {
    /// The rules for the steps between the first and the last in one version of the protocol, apart from padding.
    pub fn rules_in(self, version: Version) -> impl Iterator<Item = Inference> {
        self.rules_of(version.edition())
    }

    /// The same rules, split into the categories within which a step's rule is hidden.
    pub fn categories_in(self, version: Version, multiplex: Multiplex) -> Vec<Vec<Inference>> {
        self.categories_of(version.edition(), multiplex)
    }

    /// The rule of the last step.
    pub fn contradiction(self) -> Rule {
        Rule::of(self.last_rule())
    }

    /// [`Self::rules_in`] protocol 1.
    pub fn rules(self) -> impl Iterator<Item = Rule> {
        self.rules_of(Edition::First).map(Rule::of)
    }

    /// [`Self::categories_in`] protocol 1.
    pub fn categories(self, multiplex: Multiplex) -> Vec<Vec<Rule>> {
        let categories = self.categories_of(Edition::First, multiplex).into_iter();
        categories.map(|rules| rules.into_iter().map(Rule::of).collect()).collect()
    }
}
