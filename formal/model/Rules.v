(* Generated from the declarations in core/src/calculus/rules.rs, by
   CREPE_REGENERATE=1 cargo test -p crepe-core --test formal *)

From Crepe Require Import Instruction.

Inductive rule :=
| Pad
| Assume
| ContraBisim
| OrEmptyL
| OrEmptyR
| OrSelf
| OrSwap
| OrFirst
| OrSecond
| OrBoth
| CatEmpty
| CatBlank
| CatUnion
| CatConcat
| CatEqual
| Unfold
| StripNothing
| StripBlank
| StripStar
| StripUnion
| StripConcat
| StarEqual
| AlikeFirst
| AlikeNext
| ClassEqual
| NullEmpty
| NullBlank
| NullClass
| NullLoop
| NullFirst
| NullSecond
| NullNeither
| DerEmpty
| DerBlank
| DerInside
| DerOutside
| DerUnion
| DerFirst
| DerSecond
| DerBoth
| DerJoin
| BisimRefl
| AgreeFirst
| AgreeNext
| BisimClose
| BisimUnion
| BisimConcat
| BisimNormal
| CatDistribute
| WithinRefl
| WithinTrans
| WithinFirst
| WithinSecond
| WithinUnion
| WithinBoth
| WithinConcat
| WithinBisim
| BisimWithin
| BisimMutual.

Definition instruction_of (r : rule) : instruction :=
  match r with
  (* Pad: => "⊤"; *)
  | Pad => {|
      concludes := Tag.Inert;
      reads := [];
      constraints :=
        [Unused X;
         Unused A;
         Unused B;
         Unused Lo;
         Unused Hi] |}
  (* Assume: => "left ≠ right"; *)
  | Assume => {|
      concludes := Tag.Unequal;
      reads := [];
      constraints :=
        [Equal Conclusion A GoalLeft;
         Equal Conclusion B GoalRight;
         Unused X;
         Unused Lo;
         Unused Hi] |}
  (* ContraBisim: "p ≠ q", "Bisim(p, q)" => "⊥"; *)
  | ContraBisim => {|
      concludes := Tag.Bottom;
      reads := [(Earlier, Tag.Unequal); (Earlier, Tag.Bisim)];
      constraints :=
        [Equal (Read 1) A (Spot (Read 0) A);
         Equal (Read 1) B (Spot (Read 0) B);
         Unused X;
         Unused A;
         Unused B;
         Unused Lo;
         Unused Hi] |}
  (* OrEmptyL: => "∅|p ≡ p"; *)
  | OrEmptyL => {|
      concludes := Tag.Union;
      reads := [];
      constraints :=
        [Equal Conclusion A (Number 0);
         Equal Conclusion X (Spot Conclusion B);
         Unused Lo;
         Unused Hi] |}
  (* OrEmptyR: => "p|∅ ≡ p"; *)
  | OrEmptyR => {|
      concludes := Tag.Union;
      reads := [];
      constraints :=
        [Equal Conclusion B (Number 0);
         Equal Conclusion X (Spot Conclusion A);
         Unused Lo;
         Unused Hi] |}
  (* OrSelf: => "p|p ≡ p"; *)
  | OrSelf => {|
      concludes := Tag.Union;
      reads := [];
      constraints :=
        [Equal Conclusion B (Spot Conclusion A);
         Equal Conclusion X (Spot Conclusion A);
         Unused Lo;
         Unused Hi] |}
  (* OrSwap: "q|p ≡ t" => "p|q ≡ t"; *)
  | OrSwap => {|
      concludes := Tag.Union;
      reads := [(Earlier, Tag.Union)];
      constraints :=
        [Equal (Read 0) A (Spot Conclusion B);
         Equal (Read 0) B (Spot Conclusion A);
         Equal (Read 0) X (Spot Conclusion X);
         Unused Lo;
         Unused Hi] |}
  (* OrFirst: "h|p ≡ x", "p|y ≡ r", "h|r ≡ t" => "x|y ≡ t"; *)
  | OrFirst => {|
      concludes := Tag.Union;
      reads := [(Earlier, Tag.Union); (Earlier, Tag.Union); (Earlier, Tag.Union)];
      constraints :=
        [Equal (Read 0) X (Spot Conclusion A);
         Equal (Read 1) A (Spot (Read 0) B);
         Equal (Read 1) B (Spot Conclusion B);
         Equal (Read 2) A (Spot (Read 0) A);
         Equal (Read 2) B (Spot (Read 1) X);
         Equal (Read 2) X (Spot Conclusion X);
         Unused Lo;
         Unused Hi] |}
  (* OrSecond: "h|q ≡ y", "x|q ≡ r", "h|r ≡ t" => "x|y ≡ t"; *)
  | OrSecond => {|
      concludes := Tag.Union;
      reads := [(Earlier, Tag.Union); (Earlier, Tag.Union); (Earlier, Tag.Union)];
      constraints :=
        [Equal (Read 0) X (Spot Conclusion B);
         Equal (Read 1) A (Spot Conclusion A);
         Equal (Read 1) B (Spot (Read 0) B);
         Equal (Read 2) A (Spot (Read 0) A);
         Equal (Read 2) B (Spot (Read 1) X);
         Equal (Read 2) X (Spot Conclusion X);
         Unused Lo;
         Unused Hi] |}
  (* OrBoth: "h|p ≡ x", "p|q ≡ r", "h|r ≡ t", "h|q ≡ y" => "x|y ≡ t"; *)
  | OrBoth => {|
      concludes := Tag.Union;
      reads := [(Earlier, Tag.Union); (Earlier, Tag.Union); (Earlier, Tag.Union); (Earlier, Tag.Union)];
      constraints :=
        [Equal (Read 0) X (Spot Conclusion A);
         Equal (Read 1) A (Spot (Read 0) B);
         Equal (Read 2) A (Spot (Read 0) A);
         Equal (Read 2) B (Spot (Read 1) X);
         Equal (Read 2) X (Spot Conclusion X);
         Equal (Read 3) A (Spot (Read 0) A);
         Equal (Read 3) B (Spot (Read 1) B);
         Equal (Read 3) X (Spot Conclusion B);
         Unused Lo;
         Unused Hi] |}
  (* CatEmpty: => "∅·r ≡ ∅"; *)
  | CatEmpty => {|
      concludes := Tag.Concat;
      reads := [];
      constraints :=
        [Equal Conclusion A (Number 0);
         Equal Conclusion X (Number 0);
         Unused Lo;
         Unused Hi] |}
  (* CatBlank: => "ε·r ≡ r"; *)
  | CatBlank => {|
      concludes := Tag.Concat;
      reads := [];
      constraints :=
        [Equal Conclusion A (Number 1);
         Equal Conclusion X (Spot Conclusion B);
         Unused Lo;
         Unused Hi] |}
  (* CatUnion: "p|q ≡ z", "p·r ≡ x", "q·r ≡ y", "x|y ≡ t" => "z·r ≡ t"; *)
  | CatUnion => {|
      concludes := Tag.Concat;
      reads := [(Earlier, Tag.Union); (Earlier, Tag.Concat); (Earlier, Tag.Concat); (Earlier, Tag.Union)];
      constraints :=
        [Equal (Read 0) X (Spot Conclusion A);
         Equal (Read 1) A (Spot (Read 0) A);
         Equal (Read 1) B (Spot Conclusion B);
         Equal (Read 2) A (Spot (Read 0) B);
         Equal (Read 2) B (Spot Conclusion B);
         Equal (Read 3) A (Spot (Read 1) X);
         Equal (Read 3) B (Spot (Read 2) X);
         Equal (Read 3) X (Spot Conclusion X);
         Unused Lo;
         Unused Hi] |}
  (* CatConcat: "p·q ≡ z", "q·r ≡ y", "p·y ≡ t" => "z·r ≡ t"; *)
  | CatConcat => {|
      concludes := Tag.Concat;
      reads := [(Earlier, Tag.Concat); (Earlier, Tag.Concat); (Earlier, Tag.Concat)];
      constraints :=
        [Equal (Read 0) X (Spot Conclusion A);
         Equal (Read 1) A (Spot (Read 0) B);
         Equal (Read 1) B (Spot Conclusion B);
         Equal (Read 2) A (Spot (Read 0) A);
         Equal (Read 2) B (Spot (Read 1) X);
         Equal (Read 2) X (Spot Conclusion X);
         Unused Lo;
         Unused Hi] |}
  (* CatEqual: "z = p", "p·r ≡ t" => "z·r ≡ t"; *)
  | CatEqual => {|
      concludes := Tag.Concat;
      reads := [(Earlier, Tag.Equal); (Earlier, Tag.Concat)];
      constraints :=
        [Equal (Read 0) A (Spot Conclusion A);
         Equal (Read 1) A (Spot (Read 0) B);
         Equal (Read 1) B (Spot Conclusion B);
         Equal (Read 1) X (Spot Conclusion X);
         Unused Lo;
         Unused Hi] |}
  (* Unfold: "p*·r ≡ t", "p·t ≡ x" => "x|r ≡ t"; *)
  | Unfold => {|
      concludes := Tag.Union;
      reads := [(Earlier, Tag.Concat); (Earlier, Tag.Concat); (Earlier, Tag.Star)];
      constraints :=
        [Equal (Read 0) B (Spot Conclusion B);
         Equal (Read 0) X (Spot Conclusion X);
         Equal (Read 1) B (Spot Conclusion X);
         Equal (Read 1) X (Spot Conclusion A);
         Equal (Read 2) A (Spot (Read 1) A);
         Equal (Read 2) X (Spot (Read 0) A);
         Unused Lo;
         Unused Hi] |}
  (* StripNothing: => "SameStar(p, p)"; *)
  | StripNothing => {|
      concludes := Tag.SameStar;
      reads := [];
      constraints :=
        [Equal Conclusion B (Spot Conclusion A);
         Unused X;
         Unused Lo;
         Unused Hi] |}
  (* StripBlank: => "SameStar(ε, ∅)"; *)
  | StripBlank => {|
      concludes := Tag.SameStar;
      reads := [];
      constraints :=
        [Equal Conclusion A (Number 1);
         Equal Conclusion B (Number 0);
         Unused X;
         Unused Lo;
         Unused Hi] |}
  (* StripStar: => "SameStar(p*, p)"; *)
  | StripStar => {|
      concludes := Tag.SameStar;
      reads := [(Earlier, Tag.Star)];
      constraints :=
        [Equal (Read 0) A (Spot Conclusion B);
         Equal (Read 0) X (Spot Conclusion A);
         Unused X;
         Unused Lo;
         Unused Hi] |}
  (* StripUnion: "p|q ≡ t", "SameStar(p, x)", "SameStar(q, y)", "x|y ≡ z" => "SameStar(t, z)"; *)
  | StripUnion => {|
      concludes := Tag.SameStar;
      reads := [(Earlier, Tag.Union); (Earlier, Tag.SameStar); (Earlier, Tag.SameStar); (Earlier, Tag.Union)];
      constraints :=
        [Equal (Read 0) X (Spot Conclusion A);
         Equal (Read 1) A (Spot (Read 0) A);
         Equal (Read 2) A (Spot (Read 0) B);
         Equal (Read 3) A (Spot (Read 1) B);
         Equal (Read 3) B (Spot (Read 2) B);
         Equal (Read 3) X (Spot Conclusion B);
         Unused X;
         Unused Lo;
         Unused Hi] |}
  (* StripConcat: "p·q ≡ t", "E(t) ≡ ε", "p|q ≡ x", "SameStar(x, z)" => "SameStar(t, z)"; *)
  | StripConcat => {|
      concludes := Tag.SameStar;
      reads := [(Earlier, Tag.Concat); (Earlier, Tag.Nullable); (Earlier, Tag.Union); (Earlier, Tag.SameStar)];
      constraints :=
        [Equal (Read 0) X (Spot Conclusion A);
         Equal (Read 1) A (Spot Conclusion A);
         Equal (Read 1) B (Number 1);
         Equal (Read 2) A (Spot (Read 0) A);
         Equal (Read 2) B (Spot (Read 0) B);
         Equal (Read 3) A (Spot (Read 2) X);
         Equal (Read 3) B (Spot Conclusion B);
         Unused X;
         Unused Lo;
         Unused Hi] |}
  (* StarEqual: "p·ε ≡ x", "SameStar(x, y)" => "p* = y*"; *)
  | StarEqual => {|
      concludes := Tag.Equal;
      reads := [(Earlier, Tag.Concat); (Earlier, Tag.SameStar); (Earlier, Tag.Star); (Earlier, Tag.Star)];
      constraints :=
        [Equal (Read 0) B (Number 1);
         Equal (Read 1) A (Spot (Read 0) X);
         Equal (Read 2) A (Spot (Read 0) A);
         Equal (Read 2) X (Spot Conclusion A);
         Equal (Read 3) A (Spot (Read 1) B);
         Equal (Read 3) X (Spot Conclusion B);
         Unused X;
         Unused Lo;
         Unused Hi] |}
  (* AlikeFirst: "Table(I, k, b)", "Table(I, m, b)" => "Alike(0..j, k, m)"; *)
  | AlikeFirst => {|
      concludes := Tag.Alike;
      reads := [(Earlier, Tag.Table); (Earlier, Tag.Table)];
      constraints :=
        [Equal Conclusion Lo (Number 0);
         Covers 0;
         Equal (Read 0) A (Spot Conclusion A);
         Covers 1;
         Equal (Read 1) A (Spot Conclusion B);
         Equal (Read 1) B (Spot (Read 0) B);
         Unused X] |}
  (* AlikeNext: "Table(I, k, b)", "Table(I, m, b)", "Alike(h..i, k, m)" => "Alike(i..j, k, m)"; *)
  | AlikeNext => {|
      concludes := Tag.Alike;
      reads := [(Earlier, Tag.Table); (Earlier, Tag.Table); (Earlier, Tag.Alike)];
      constraints :=
        [Equal (Read 2) Hi (Spot Conclusion Lo);
         Equal (Read 2) A (Spot Conclusion A);
         Equal (Read 2) B (Spot Conclusion B);
         Covers 0;
         Equal (Read 0) A (Spot Conclusion A);
         Covers 1;
         Equal (Read 1) A (Spot Conclusion B);
         Equal (Read 1) B (Spot (Read 0) B);
         Unused X] |}
  (* ClassEqual: "Alike(h..n, k, m)" => "[k] = [m]"; *)
  | ClassEqual => {|
      concludes := Tag.Equal;
      reads := [(Earlier, Tag.Alike); (Earlier, Tag.Class); (Earlier, Tag.Class)];
      constraints :=
        [Equal (Read 0) Hi LetterCount;
         Equal (Read 1) A (Spot (Read 0) A);
         Equal (Read 1) X (Spot Conclusion A);
         Equal (Read 2) A (Spot (Read 0) B);
         Equal (Read 2) X (Spot Conclusion B);
         Unused X;
         Unused Lo;
         Unused Hi] |}
  (* NullEmpty: => "E(∅) ≡ ∅"; *)
  | NullEmpty => {|
      concludes := Tag.Nullable;
      reads := [];
      constraints :=
        [Equal Conclusion A (Number 0);
         Equal Conclusion B (Number 0);
         Unused X;
         Unused Lo;
         Unused Hi] |}
  (* NullBlank: => "E(ε) ≡ ε"; *)
  | NullBlank => {|
      concludes := Tag.Nullable;
      reads := [];
      constraints :=
        [Equal Conclusion A (Number 1);
         Equal Conclusion B (Number 1);
         Unused X;
         Unused Lo;
         Unused Hi] |}
  (* NullClass: => "E([k]·r) ≡ ∅"; *)
  | NullClass => {|
      concludes := Tag.Nullable;
      reads := [(Earlier, Tag.Concat); (Earlier, Tag.Class)];
      constraints :=
        [Equal Conclusion B (Number 0);
         Equal (Read 0) X (Spot Conclusion A);
         Equal (Read 1) X (Spot (Read 0) A);
         Unused X;
         Unused Lo;
         Unused Hi] |}
  (* NullLoop: "E(r) ≡ b" => "E(p*·r) ≡ b"; *)
  | NullLoop => {|
      concludes := Tag.Nullable;
      reads := [(Earlier, Tag.Nullable); (Earlier, Tag.Concat); (Earlier, Tag.Star)];
      constraints :=
        [Equal (Read 0) B (Spot Conclusion B);
         Equal (Read 1) B (Spot (Read 0) A);
         Equal (Read 1) X (Spot Conclusion A);
         Equal (Read 2) X (Spot (Read 1) A);
         Unused X;
         Unused Lo;
         Unused Hi] |}
  (* NullFirst: "E(p) ≡ ε" => "E(p|q) ≡ ε"; *)
  | NullFirst => {|
      concludes := Tag.Nullable;
      reads := [(Earlier, Tag.Nullable); (Earlier, Tag.Union)];
      constraints :=
        [Equal Conclusion B (Number 1);
         Equal (Read 0) B (Number 1);
         Equal (Read 1) A (Spot (Read 0) A);
         Equal (Read 1) X (Spot Conclusion A);
         Unused X;
         Unused Lo;
         Unused Hi] |}
  (* NullSecond: "E(q) ≡ ε" => "E(p|q) ≡ ε"; *)
  | NullSecond => {|
      concludes := Tag.Nullable;
      reads := [(Earlier, Tag.Nullable); (Earlier, Tag.Union)];
      constraints :=
        [Equal Conclusion B (Number 1);
         Equal (Read 0) B (Number 1);
         Equal (Read 1) B (Spot (Read 0) A);
         Equal (Read 1) X (Spot Conclusion A);
         Unused X;
         Unused Lo;
         Unused Hi] |}
  (* NullNeither: "E(p) ≡ ∅", "E(q) ≡ ∅" => "E(p|q) ≡ ∅"; *)
  | NullNeither => {|
      concludes := Tag.Nullable;
      reads := [(Earlier, Tag.Nullable); (Earlier, Tag.Nullable); (Earlier, Tag.Union)];
      constraints :=
        [Equal Conclusion B (Number 0);
         Equal (Read 0) B (Number 0);
         Equal (Read 1) B (Number 0);
         Equal (Read 2) A (Spot (Read 0) A);
         Equal (Read 2) B (Spot (Read 1) A);
         Equal (Read 2) X (Spot Conclusion A);
         Unused X;
         Unused Lo;
         Unused Hi] |}
  (* DerEmpty: => "δ(I, ∅) ≡ ∅"; *)
  | DerEmpty => {|
      concludes := Tag.Derivative;
      reads := [];
      constraints :=
        [Equal Conclusion A (Number 0);
         Equal Conclusion B (Number 0);
         Unused X] |}
  (* DerBlank: => "δ(I, ε) ≡ ∅"; *)
  | DerBlank => {|
      concludes := Tag.Derivative;
      reads := [];
      constraints :=
        [Equal Conclusion A (Number 1);
         Equal Conclusion B (Number 0);
         Unused X] |}
  (* DerInside: "Table(I, k, ε)" => "δ(I, [k]·r) ≡ r"; *)
  | DerInside => {|
      concludes := Tag.Derivative;
      reads := [(Earlier, Tag.Table); (Earlier, Tag.Concat); (Earlier, Tag.Class)];
      constraints :=
        [Equal (Read 1) B (Spot Conclusion B);
         Equal (Read 1) X (Spot Conclusion A);
         Equal (Read 2) X (Spot (Read 1) A);
         Covers 0;
         Equal (Read 0) A (Spot (Read 2) A);
         Equal (Read 0) B (Number 1);
         Unused X] |}
  (* DerOutside: "Table(I, k, ∅)" => "δ(I, [k]·r) ≡ ∅"; *)
  | DerOutside => {|
      concludes := Tag.Derivative;
      reads := [(Earlier, Tag.Table); (Earlier, Tag.Concat); (Earlier, Tag.Class)];
      constraints :=
        [Equal Conclusion B (Number 0);
         Equal (Read 1) X (Spot Conclusion A);
         Equal (Read 2) X (Spot (Read 1) A);
         Covers 0;
         Equal (Read 0) A (Spot (Read 2) A);
         Equal (Read 0) B (Number 0);
         Unused X] |}
  (* DerUnion: "δ(I, p) ≡ x", "δ(I, q) ≡ y", "p|q ≡ t", "x|y ≡ z" => "δ(I, t) ≡ z"; *)
  | DerUnion => {|
      concludes := Tag.Derivative;
      reads := [(Earlier, Tag.Derivative); (Earlier, Tag.Derivative); (Earlier, Tag.Union); (Earlier, Tag.Union)];
      constraints :=
        [Covers 0;
         Covers 1;
         Equal (Read 2) A (Spot (Read 0) A);
         Equal (Read 2) B (Spot (Read 1) A);
         Equal (Read 2) X (Spot Conclusion A);
         Equal (Read 3) A (Spot (Read 0) B);
         Equal (Read 3) B (Spot (Read 1) B);
         Equal (Read 3) X (Spot Conclusion B);
         Unused X] |}
  (* DerFirst: "δ(I, p) ≡ x", "δ(I, q) ≡ ∅", "p|q ≡ t" => "δ(I, t) ≡ x"; *)
  | DerFirst => {|
      concludes := Tag.Derivative;
      reads := [(Earlier, Tag.Derivative); (Earlier, Tag.Derivative); (Earlier, Tag.Union)];
      constraints :=
        [Covers 0;
         Equal (Read 0) B (Spot Conclusion B);
         Covers 1;
         Equal (Read 1) B (Number 0);
         Equal (Read 2) A (Spot (Read 0) A);
         Equal (Read 2) B (Spot (Read 1) A);
         Equal (Read 2) X (Spot Conclusion A);
         Unused X] |}
  (* DerSecond: "δ(I, p) ≡ ∅", "δ(I, q) ≡ y", "p|q ≡ t" => "δ(I, t) ≡ y"; *)
  | DerSecond => {|
      concludes := Tag.Derivative;
      reads := [(Earlier, Tag.Derivative); (Earlier, Tag.Derivative); (Earlier, Tag.Union)];
      constraints :=
        [Covers 0;
         Equal (Read 0) B (Number 0);
         Covers 1;
         Equal (Read 1) B (Spot Conclusion B);
         Equal (Read 2) A (Spot (Read 0) A);
         Equal (Read 2) B (Spot (Read 1) A);
         Equal (Read 2) X (Spot Conclusion A);
         Unused X] |}
  (* DerBoth: "δ(I, p) ≡ x", "δ(I, q) ≡ x", "p|q ≡ t" => "δ(I, t) ≡ x"; *)
  | DerBoth => {|
      concludes := Tag.Derivative;
      reads := [(Earlier, Tag.Derivative); (Earlier, Tag.Derivative); (Earlier, Tag.Union)];
      constraints :=
        [Covers 0;
         Equal (Read 0) B (Spot Conclusion B);
         Covers 1;
         Equal (Read 1) B (Spot Conclusion B);
         Equal (Read 2) A (Spot (Read 0) A);
         Equal (Read 2) B (Spot (Read 1) A);
         Equal (Read 2) X (Spot Conclusion A);
         Unused X] |}
  (* DerJoin: "δ(i..h, t) ≡ x", "δ(h..j, t) ≡ x" => "δ(i..j, t) ≡ x"; *)
  | DerJoin => {|
      concludes := Tag.Derivative;
      reads := [(Earlier, Tag.Derivative); (Earlier, Tag.Derivative)];
      constraints :=
        [Equal (Read 0) Lo (Spot Conclusion Lo);
         Equal (Read 0) A (Spot Conclusion A);
         Equal (Read 0) B (Spot Conclusion B);
         Equal (Read 1) Lo (Spot (Read 0) Hi);
         Equal (Read 1) Hi (Spot Conclusion Hi);
         Equal (Read 1) A (Spot Conclusion A);
         Equal (Read 1) B (Spot Conclusion B);
         Unused X] |}
  (* BisimRefl: => "Bisim(p, p)"; *)
  | BisimRefl => {|
      concludes := Tag.Bisim;
      reads := [];
      constraints :=
        [Equal Conclusion B (Spot Conclusion A);
         Unused X;
         Unused Lo;
         Unused Hi] |}
  (* AgreeFirst: "δ(I, p) ≡ x", "δ(I, q) ≡ y", "later(Bisim(x, y))" => "Agree(0..j, p, q)"; *)
  | AgreeFirst => {|
      concludes := Tag.Agree;
      reads := [(Earlier, Tag.Derivative); (Earlier, Tag.Derivative); (Later, Tag.Bisim)];
      constraints :=
        [Equal Conclusion Lo (Number 0);
         Covers 0;
         Equal (Read 0) A (Spot Conclusion A);
         Covers 1;
         Equal (Read 1) A (Spot Conclusion B);
         Equal (Read 2) A (Spot (Read 0) B);
         Equal (Read 2) B (Spot (Read 1) B);
         Unused X] |}
  (* AgreeNext: "δ(I, p) ≡ x", "δ(I, q) ≡ y", "later(Bisim(x, y))", "Agree(h..i, p, q)" => "Agree(i..j, p, q)"; *)
  | AgreeNext => {|
      concludes := Tag.Agree;
      reads := [(Earlier, Tag.Derivative); (Earlier, Tag.Derivative); (Later, Tag.Bisim); (Earlier, Tag.Agree)];
      constraints :=
        [Covers 0;
         Equal (Read 0) A (Spot Conclusion A);
         Covers 1;
         Equal (Read 1) A (Spot Conclusion B);
         Equal (Read 2) A (Spot (Read 0) B);
         Equal (Read 2) B (Spot (Read 1) B);
         Equal (Read 3) Hi (Spot Conclusion Lo);
         Equal (Read 3) A (Spot Conclusion A);
         Equal (Read 3) B (Spot Conclusion B);
         Unused X] |}
  (* BisimClose: "E(p) ≡ b", "E(q) ≡ b", "Agree(h..n, p, q)" => "Bisim(p, q)"; *)
  | BisimClose => {|
      concludes := Tag.Bisim;
      reads := [(Earlier, Tag.Nullable); (Earlier, Tag.Nullable); (Earlier, Tag.Agree)];
      constraints :=
        [Equal (Read 0) A (Spot Conclusion A);
         Equal (Read 1) A (Spot Conclusion B);
         Equal (Read 1) B (Spot (Read 0) B);
         Equal (Read 2) Hi LetterCount;
         Equal (Read 2) A (Spot Conclusion A);
         Equal (Read 2) B (Spot Conclusion B);
         Unused X;
         Unused Lo;
         Unused Hi] |}
  (* BisimUnion: "h|x ≡ p", "r|y ≡ q", "Bisim(x, y)", "Bisim(h, r)" => "Bisim(p, q)"; *)
  | BisimUnion => {|
      concludes := Tag.Bisim;
      reads := [(Earlier, Tag.Union); (Earlier, Tag.Union); (Earlier, Tag.Bisim); (Earlier, Tag.Bisim)];
      constraints :=
        [Equal (Read 0) X (Spot Conclusion A);
         Equal (Read 1) X (Spot Conclusion B);
         Equal (Read 2) A (Spot (Read 0) B);
         Equal (Read 2) B (Spot (Read 1) B);
         Equal (Read 3) A (Spot (Read 0) A);
         Equal (Read 3) B (Spot (Read 1) A);
         Unused X;
         Unused Lo;
         Unused Hi] |}
  (* BisimConcat: "h·x ≡ p", "h·y ≡ q", "Bisim(x, y)" => "Bisim(p, q)"; *)
  | BisimConcat => {|
      concludes := Tag.Bisim;
      reads := [(Earlier, Tag.Concat); (Earlier, Tag.Concat); (Earlier, Tag.Bisim)];
      constraints :=
        [Equal (Read 0) X (Spot Conclusion A);
         Equal (Read 1) A (Spot (Read 0) A);
         Equal (Read 1) X (Spot Conclusion B);
         Equal (Read 2) A (Spot (Read 0) B);
         Equal (Read 2) B (Spot (Read 1) B);
         Unused X;
         Unused Lo;
         Unused Hi] |}
  (* BisimNormal: "p·ε ≡ x", "q·ε ≡ y", "Bisim(x, y)" => "Bisim(p, q)"; *)
  | BisimNormal => {|
      concludes := Tag.Bisim;
      reads := [(Earlier, Tag.Concat); (Earlier, Tag.Concat); (Earlier, Tag.Bisim)];
      constraints :=
        [Equal (Read 0) A (Spot Conclusion A);
         Equal (Read 0) B (Number 1);
         Equal (Read 1) A (Spot Conclusion B);
         Equal (Read 1) B (Number 1);
         Equal (Read 2) A (Spot (Read 0) X);
         Equal (Read 2) B (Spot (Read 1) X);
         Unused X;
         Unused Lo;
         Unused Hi] |}
  (* CatDistribute: "h·x ≡ p", "h·y ≡ q", "x|y ≡ z", "p|q ≡ t" => "h·z ≡ t"; *)
  | CatDistribute => {|
      concludes := Tag.Concat;
      reads := [(Earlier, Tag.Concat); (Earlier, Tag.Concat); (Earlier, Tag.Union); (Earlier, Tag.Union)];
      constraints :=
        [Equal (Read 0) A (Spot Conclusion A);
         Equal (Read 1) A (Spot Conclusion A);
         Equal (Read 2) A (Spot (Read 0) B);
         Equal (Read 2) B (Spot (Read 1) B);
         Equal (Read 2) X (Spot Conclusion B);
         Equal (Read 3) A (Spot (Read 0) X);
         Equal (Read 3) B (Spot (Read 1) X);
         Equal (Read 3) X (Spot Conclusion X);
         Unused Lo;
         Unused Hi] |}
  (* WithinRefl: => "p ⊆ p"; *)
  | WithinRefl => {|
      concludes := Tag.Bisim;
      reads := [];
      constraints :=
        [Equal Conclusion A (Spot Conclusion X);
         Equal Conclusion B (Spot Conclusion X);
         Unused Lo;
         Unused Hi] |}
  (* WithinTrans: "p ⊆ q", "q ⊆ r" => "p ⊆ r"; *)
  | WithinTrans => {|
      concludes := Tag.Bisim;
      reads := [(Earlier, Tag.Bisim); (Earlier, Tag.Bisim)];
      constraints :=
        [Equal Conclusion B (Spot Conclusion A);
         Equal (Read 0) X (Spot Conclusion X);
         Equal (Read 0) B (Spot (Read 0) A);
         Equal (Read 1) X (Spot (Read 0) A);
         Equal (Read 1) A (Spot Conclusion A);
         Equal (Read 1) B (Spot Conclusion A);
         Unused Lo;
         Unused Hi] |}
  (* WithinFirst: "p|q ≡ t", "x ⊆ p", "t ⊆ r" => "x ⊆ r"; *)
  | WithinFirst => {|
      concludes := Tag.Bisim;
      reads := [(Earlier, Tag.Union); (Earlier, Tag.Bisim); (Earlier, Tag.Bisim)];
      constraints :=
        [Equal Conclusion B (Spot Conclusion A);
         Equal (Read 1) X (Spot Conclusion X);
         Equal (Read 1) A (Spot (Read 0) A);
         Equal (Read 1) B (Spot (Read 0) A);
         Equal (Read 2) X (Spot (Read 0) X);
         Equal (Read 2) A (Spot Conclusion A);
         Equal (Read 2) B (Spot Conclusion A);
         Unused Lo;
         Unused Hi] |}
  (* WithinSecond: "p|q ≡ t", "t ⊆ r" => "q ⊆ r"; *)
  | WithinSecond => {|
      concludes := Tag.Bisim;
      reads := [(Earlier, Tag.Union); (Earlier, Tag.Bisim)];
      constraints :=
        [Equal Conclusion B (Spot Conclusion A);
         Equal (Read 0) B (Spot Conclusion X);
         Equal (Read 1) X (Spot (Read 0) X);
         Equal (Read 1) A (Spot Conclusion A);
         Equal (Read 1) B (Spot Conclusion A);
         Unused Lo;
         Unused Hi] |}
  (* WithinUnion: "p|q ≡ t", "p ⊆ r", "q ⊆ r" => "t ⊆ r"; *)
  | WithinUnion => {|
      concludes := Tag.Bisim;
      reads := [(Earlier, Tag.Union); (Earlier, Tag.Bisim); (Earlier, Tag.Bisim)];
      constraints :=
        [Equal Conclusion B (Spot Conclusion A);
         Equal (Read 0) X (Spot Conclusion X);
         Equal (Read 1) X (Spot (Read 0) A);
         Equal (Read 1) A (Spot Conclusion A);
         Equal (Read 1) B (Spot Conclusion A);
         Equal (Read 2) X (Spot (Read 0) B);
         Equal (Read 2) A (Spot Conclusion A);
         Equal (Read 2) B (Spot Conclusion A);
         Unused Lo;
         Unused Hi] |}
  (* WithinBoth: "h|x ≡ p", "g|y ≡ q", "h ⊆ g", "x ⊆ y" => "p ⊆ q"; *)
  | WithinBoth => {|
      concludes := Tag.Bisim;
      reads := [(Earlier, Tag.Union); (Earlier, Tag.Union); (Earlier, Tag.Bisim); (Earlier, Tag.Bisim)];
      constraints :=
        [Equal Conclusion B (Spot Conclusion A);
         Equal (Read 0) X (Spot Conclusion X);
         Equal (Read 1) X (Spot Conclusion A);
         Equal (Read 2) X (Spot (Read 0) A);
         Equal (Read 2) A (Spot (Read 1) A);
         Equal (Read 2) B (Spot (Read 1) A);
         Equal (Read 3) X (Spot (Read 0) B);
         Equal (Read 3) A (Spot (Read 1) B);
         Equal (Read 3) B (Spot (Read 1) B);
         Unused Lo;
         Unused Hi] |}
  (* WithinConcat: "h·x ≡ p", "g·y ≡ q", "h ⊆ g", "x ⊆ y" => "p ⊆ q"; *)
  | WithinConcat => {|
      concludes := Tag.Bisim;
      reads := [(Earlier, Tag.Concat); (Earlier, Tag.Concat); (Earlier, Tag.Bisim); (Earlier, Tag.Bisim)];
      constraints :=
        [Equal Conclusion B (Spot Conclusion A);
         Equal (Read 0) X (Spot Conclusion X);
         Equal (Read 1) X (Spot Conclusion A);
         Equal (Read 2) X (Spot (Read 0) A);
         Equal (Read 2) A (Spot (Read 1) A);
         Equal (Read 2) B (Spot (Read 1) A);
         Equal (Read 3) X (Spot (Read 0) B);
         Equal (Read 3) A (Spot (Read 1) B);
         Equal (Read 3) B (Spot (Read 1) B);
         Unused Lo;
         Unused Hi] |}
  (* WithinBisim: "p|q ≡ t", "Bisim(t, q)" => "p ⊆ q"; *)
  | WithinBisim => {|
      concludes := Tag.Bisim;
      reads := [(Earlier, Tag.Union); (Earlier, Tag.Bisim)];
      constraints :=
        [Equal Conclusion B (Spot Conclusion A);
         Equal (Read 0) A (Spot Conclusion X);
         Equal (Read 0) B (Spot Conclusion A);
         Equal (Read 1) A (Spot (Read 0) X);
         Equal (Read 1) B (Spot Conclusion A);
         Unused Lo;
         Unused Hi] |}
  (* BisimWithin: "p|q ≡ t", "p ⊆ q" => "Bisim(t, q)"; *)
  | BisimWithin => {|
      concludes := Tag.Bisim;
      reads := [(Earlier, Tag.Union); (Earlier, Tag.Bisim)];
      constraints :=
        [Equal (Read 0) B (Spot Conclusion B);
         Equal (Read 0) X (Spot Conclusion A);
         Equal (Read 1) X (Spot (Read 0) A);
         Equal (Read 1) A (Spot Conclusion B);
         Equal (Read 1) B (Spot Conclusion B);
         Unused X;
         Unused Lo;
         Unused Hi] |}
  (* BisimMutual: "p ⊆ q", "q ⊆ p" => "Bisim(p, q)"; *)
  | BisimMutual => {|
      concludes := Tag.Bisim;
      reads := [(Earlier, Tag.Bisim); (Earlier, Tag.Bisim)];
      constraints :=
        [Equal (Read 0) X (Spot Conclusion A);
         Equal (Read 0) A (Spot Conclusion B);
         Equal (Read 0) B (Spot Conclusion B);
         Equal (Read 1) X (Spot Conclusion B);
         Equal (Read 1) A (Spot Conclusion A);
         Equal (Read 1) B (Spot Conclusion A);
         Unused X;
         Unused Lo;
         Unused Hi] |}
  end.
