//! Every rule, declared once. The plaintext checker, the circuit and the manual's tables come from here.
//!
//! `docs/calculus.md` explains the notation and argues each rule's soundness.

use std::sync::LazyLock;

use super::Edition;
use super::instruction::{Instruction, Spot};

/// The steps that hide among each other under grouped multiplexing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    /// Stands outside the groups: padding, and the first and last step.
    Frame,
    PaperGlue,
    PaperConstant,
    PaperLinear,
    GraphNormal,
    GraphDerivative,
    GraphBisim,
}

/// A rule as it is written.
#[derive(Debug)]
pub struct Declaration {
    pub name: &'static str,
    pub group: Group,
    pub premises: &'static [&'static str],
    pub conclusion: &'static str,
}

macro_rules! rules {
    ($(@$edition:ident $($group:ident { $($name:ident: $($premise:literal),* => $conclusion:literal;)* })*)*) => {
        /// A rule of any edition of the calculus.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Inference {
            #[default]
            $($($($name,)*)*)*
        }

        impl Inference {
            pub const ALL: &[Self] = &[$($($(Self::$name,)*)*)*];

            /// The first edition that has this rule.
            pub fn edition(self) -> Edition {
                match self {
                    $($($(Self::$name)|*)|* => Edition::$edition,)*
                }
            }
        }

        const DECLARATIONS: &[Declaration] = &[
            $($($(Declaration {
                name: stringify!($name),
                group: Group::$group,
                premises: &[$($premise),*],
                conclusion: $conclusion,
            },)*)*)*
        ];
    };
}

rules! {
    @First

    Frame {
        Pad: => "⊤";
        Assume: => "left ≠ right";
        Contra: "p ≠ q", "p = q" => "⊥";
        ContraBisim: "p ≠ q", "Bisim(p, q)" => "⊥";
    }

    PaperGlue {
        Symm: "x = y" => "y = x";
        Trans: "x = y", "y = z" => "x = z";
        FunCong2Union: "p = x", "q = y" => "p|q = x|y";
        FunCong2Concat: "p = x", "q = y" => "p·q = x·y";
    }

    PaperConstant {
        UnionAssoc: => "p|(q|r) = (p|q)|r";
        UnionComm: => "p|q = q|p";
        UnionEmpty: => "p|∅ = p";
        UnionSelf: => "p|p = p";
        ConcatAssoc: => "p·(q·r) = (p·q)·r";
        ConcatBlankL: => "ε·p = p";
        ConcatBlankR: => "p·ε = p";
        ConcatEmptyL: => "∅·p = ∅";
        ConcatEmptyR: => "p·∅ = ∅";

        Refl: => "x = x";
        PredCongLEqual: "p = q", "p = x" => "x = q";
        PredCongREqual: "p = q", "q = y" => "p = y";
        PredCongLUnequal: "p ≠ q", "p = x" => "x ≠ q";
        PredCongRUnequal: "p ≠ q", "q = y" => "p ≠ y";
        PredCongLSync: "Sync(s, p, q)", "p = x" => "Sync(s, x, q)";
        PredCongRSync: "Sync(s, p, q)", "q = y" => "Sync(s, p, y)";
        FunCong1Star: "p = x" => "p* = x*";
        FunCong1Epsilon: "p = x" => "E(p) = E(x)";
        FunCong1Derive: "p = x" => "δ(c, p) = δ(c, x)";

        EpsilonEmpty: => "E(∅) = ∅";
        EpsilonBlank: => "E(ε) = ε";
        EpsilonChar: => "E([k]) = ∅";
        EpsilonUnionPos1: "E(p) = ε" => "E(p|q) = ε";
        EpsilonUnionPos2: "E(q) = ε" => "E(p|q) = ε";
        EpsilonUnionNeg: "E(p) = ∅", "E(q) = ∅" => "E(p|q) = ∅";
        EpsilonConcatPos: "E(p) = ε", "E(q) = ε" => "E(p·q) = ε";
        EpsilonConcatNeg1: "E(p) = ∅" => "E(p·q) = ∅";
        EpsilonConcatNeg2: "E(q) = ∅" => "E(p·q) = ∅";
        EpsilonStar: => "E(p*) = ε";

        DeriveEmpty: => "δ(c, ∅) = ∅";
        DeriveBlank: => "δ(c, ε) = ∅";
        DeriveCharSame: "Table(c, k, ε)" => "δ(c, [k]) = ε";
        DeriveCharDifferent: "Table(c, k, ∅)" => "δ(c, [k]) = ∅";
        DeriveUnion: => "δ(c, p|q) = δ(c, p)|δ(c, q)";
        DeriveConcat: => "δ(c, p·q) = δ(c, p)·q|E(p)·δ(c, q)";
        DeriveStar: => "δ(c, p*) = δ(c, p)·p*";

        MatchStart: "E(p) = E(q)" => "Matched(0, p, q)";
        MatchNext: "Matched(c, p, q)", "δ(c, p) = δ(c, q)" => "Matched(c+1, p, q)";
        MatchClose: "Matched(n, p, q)" => "p = q";
        CoinductionClose: "Synced(n, s, p, q)" => "Sync(s, p, q)";
        SyncFold: "Sync(s, δ(c, p), δ(c, q))" => "Sync(c:s, p, q)";
        SyncEmpty: "Sync(ε, p, q)" => "p = q";
    }

    PaperLinear {
        CoinductionStart: "E(δ(s, p)) = E(δ(s, q))" => "Synced(0, s, p, q)";
        CoinductionNext: "Synced(c, s, p, q)", "Sync(s+c, p, q)" => "Synced(c+1, s, p, q)";
        SyncCycle: "δ(c:s, p) = p", "δ(c:s, q) = q" => "Sync(c:s, p, q)";
        EqualSync: "δ(s, p) = δ(s, q)" => "Sync(s, p, q)";
    }

    GraphNormal {
        OrEmptyL: => "∅|p ≡ p";
        OrEmptyR: => "p|∅ ≡ p";
        OrSelf: => "p|p ≡ p";
        OrSwap: "q|p ≡ t" => "p|q ≡ t";
        OrFirst: "h|p ≡ x", "p|y ≡ r", "h|r ≡ t" => "x|y ≡ t";
        OrSecond: "h|q ≡ y", "x|q ≡ r", "h|r ≡ t" => "x|y ≡ t";
        OrBoth: "h|p ≡ x", "p|q ≡ r", "h|r ≡ t", "h|q ≡ y" => "x|y ≡ t";

        CatEmpty: => "∅·r ≡ ∅";
        CatBlank: => "ε·r ≡ r";
        CatUnion: "p|q ≡ z", "p·r ≡ x", "q·r ≡ y", "x|y ≡ t" => "z·r ≡ t";
        CatConcat: "p·q ≡ z", "q·r ≡ y", "p·y ≡ t" => "z·r ≡ t";
        CatEqual: "z = p", "p·r ≡ t" => "z·r ≡ t";
        Unfold: "p*·r ≡ t", "p·t ≡ x" => "x|r ≡ t";

        StripNothing: => "SameStar(p, p)";
        StripBlank: => "SameStar(ε, ∅)";
        StripStar: => "SameStar(p*, p)";
        StripUnion: "p|q ≡ t", "SameStar(p, x)", "SameStar(q, y)", "x|y ≡ z" => "SameStar(t, z)";
        StripConcat: "p·q ≡ t", "E(t) ≡ ε", "p|q ≡ x", "SameStar(x, z)" => "SameStar(t, z)";
        StarEqual: "p·ε ≡ x", "SameStar(x, y)" => "p* = y*";

        AlikeFirst: "Table(I, k, b)", "Table(I, m, b)" => "Alike(0..j, k, m)";
        AlikeNext: "Table(I, k, b)", "Table(I, m, b)", "Alike(h..i, k, m)" => "Alike(i..j, k, m)";
        ClassEqual: "Alike(h..n, k, m)" => "[k] = [m]";
    }

    GraphDerivative {
        NullEmpty: => "E(∅) ≡ ∅";
        NullBlank: => "E(ε) ≡ ε";
        NullClass: => "E([k]·r) ≡ ∅";
        NullLoop: "E(r) ≡ b" => "E(p*·r) ≡ b";
        NullFirst: "E(p) ≡ ε" => "E(p|q) ≡ ε";
        NullSecond: "E(q) ≡ ε" => "E(p|q) ≡ ε";
        NullNeither: "E(p) ≡ ∅", "E(q) ≡ ∅" => "E(p|q) ≡ ∅";

        DerEmpty: => "δ(I, ∅) ≡ ∅";
        DerBlank: => "δ(I, ε) ≡ ∅";
        DerInside: "Table(I, k, ε)" => "δ(I, [k]·r) ≡ r";
        DerOutside: "Table(I, k, ∅)" => "δ(I, [k]·r) ≡ ∅";
        DerUnion: "δ(I, p) ≡ x", "δ(I, q) ≡ y", "p|q ≡ t", "x|y ≡ z" => "δ(I, t) ≡ z";
        DerFirst: "δ(I, p) ≡ x", "δ(I, q) ≡ ∅", "p|q ≡ t" => "δ(I, t) ≡ x";
        DerSecond: "δ(I, p) ≡ ∅", "δ(I, q) ≡ y", "p|q ≡ t" => "δ(I, t) ≡ y";
        DerBoth: "δ(I, p) ≡ x", "δ(I, q) ≡ x", "p|q ≡ t" => "δ(I, t) ≡ x";
        DerJoin: "δ(i..h, t) ≡ x", "δ(h..j, t) ≡ x" => "δ(i..j, t) ≡ x";
    }

    GraphBisim {
        BisimRefl: => "Bisim(p, p)";
        AgreeFirst: "δ(I, p) ≡ x", "δ(I, q) ≡ y", "later(Bisim(x, y))" => "Agree(0..j, p, q)";
        AgreeNext: "δ(I, p) ≡ x", "δ(I, q) ≡ y", "later(Bisim(x, y))", "Agree(h..i, p, q)" => "Agree(i..j, p, q)";
        BisimClose: "E(p) ≡ b", "E(q) ≡ b", "Agree(h..n, p, q)" => "Bisim(p, q)";
        BisimUnion: "h|x ≡ p", "r|y ≡ q", "Bisim(x, y)", "Bisim(h, r)" => "Bisim(p, q)";
        BisimConcat: "h·x ≡ p", "h·y ≡ q", "Bisim(x, y)" => "Bisim(p, q)";
        BisimNormal: "p·ε ≡ x", "q·ε ≡ y", "Bisim(x, y)" => "Bisim(p, q)";
    }

    @Second

    GraphNormal {
        CatDistribute: "h·x ≡ p", "h·y ≡ q", "x|y ≡ z", "p|q ≡ t" => "h·z ≡ t";
    }

    GraphBisim {
        WithinRefl: => "p ⊆ p";
        WithinTrans: "p ⊆ q", "q ⊆ r" => "p ⊆ r";
        WithinFirst: "p|q ≡ t", "x ⊆ p", "t ⊆ r" => "x ⊆ r";
        WithinSecond: "p|q ≡ t", "t ⊆ r" => "q ⊆ r";
        WithinUnion: "p|q ≡ t", "p ⊆ r", "q ⊆ r" => "t ⊆ r";
        WithinBoth: "h|x ≡ p", "g|y ≡ q", "h ⊆ g", "x ⊆ y" => "p ⊆ q";
        WithinConcat: "h·x ≡ p", "g·y ≡ q", "h ⊆ g", "x ⊆ y" => "p ⊆ q";
        WithinBisim: "p|q ≡ t", "Bisim(t, q)" => "p ⊆ q";
        BisimWithin: "p|q ≡ t", "p ⊆ q" => "Bisim(t, q)";
        BisimMutual: "p ⊆ q", "q ⊆ p" => "Bisim(p, q)";
    }
}

impl zeroize::DefaultIsZeroes for Inference {}

impl Inference {
    pub fn declaration(self) -> &'static Declaration {
        &DECLARATIONS[self as usize]
    }

    pub fn name(self) -> &'static str {
        self.declaration().name
    }

    /// The reads and constraints that check a step of this rule.
    pub fn instruction(self) -> &'static Instruction {
        &self.compiled().0
    }

    /// Where each variable first stands. A subterm's name is a variable, and so is each end of a run of letters.
    pub(crate) fn variables(self) -> &'static [Spot] {
        &self.compiled().1
    }

    fn compiled(self) -> &'static (Instruction, Vec<Spot>) {
        static COMPILED: LazyLock<Vec<(Instruction, Vec<Spot>)>> =
            LazyLock::new(|| DECLARATIONS.iter().map(Instruction::compile).collect());
        &COMPILED[self as usize]
    }
}
