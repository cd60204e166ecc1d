(** Tables for false statements, each with one step that breaks one rule.

    formal/check-unsound weakens each of those rules, and shows that its forgery then passes. *)

From Crepe Require Import Kleene Checker.

(** The left side is terms 2 and 3, and the right side is terms 6 and 7. Term 6 is class 4, which holds only "a".
    That has letter 1, and no character has letter 0. *)
Definition forged (left right : Node.t) (added : list Node.t) (steps : list step) : tables := {|
  about := {|
    claim := Claim.Equal;
    left_side := {| root := 3; rows := [Node.Concat 1 1; left]; ranges := [] |};
    right_side := {| root := 3; rows := [Node.Class 0; right]; ranges := [Range 0 97%N 98%N] |} |};
  letters := {| letter_count := 2; intervals := [(0%N, 2); (97%N, 1); (98%N, 2)]; columns := [[]; [4]] |};
  added_terms := added;
  steps := steps
|}.

Definition named tag x a b := Row tag x a b 0 0.
Definition pair tag a b := Row tag 0 a b 0 0.
Definition at_letter_0 tag a b := Row tag 0 a b 0 1.

Definition assume := Step 0 Assume (pair Tag.Unequal 3 7) [].
Definition contradict id := Step id ContraBisim (pair Tag.Bottom 0 0) [pair Tag.Unequal 3 7; pair Tag.Bisim 3 7].

(** ∅·ε = a·ε. Step 3 cites itself. *)
Definition forged_BisimConcat := forged (Node.Concat 0 1) (Node.Concat 2 1) []
  [assume;
   Step 1 CatBlank (named Tag.Concat 3 1 3) [];
   Step 2 CatBlank (named Tag.Concat 7 1 7) [];
   Step 3 BisimConcat (pair Tag.Bisim 3 7) [named Tag.Concat 3 1 3; named Tag.Concat 7 1 7; pair Tag.Bisim 3 7];
   contradict 4].

(** ∅|∅ = a·ε. Step 9 closes after letter 0. *)
Definition forged_BisimClose := forged (Node.Union 0 0) (Node.Concat 2 1) []
  [assume;
   Step 1 NullEmpty (pair Tag.Nullable 0 0) [];
   Step 2 NullNeither (pair Tag.Nullable 3 0) [pair Tag.Nullable 0 0; pair Tag.Nullable 0 0; named Tag.Union 3 0 0];
   Step 3 NullClass (pair Tag.Nullable 7 0) [named Tag.Concat 7 6 5; named Tag.Class 6 4 0];
   Step 4 DerEmpty (at_letter_0 Tag.Derivative 0 0) [];
   Step 5 DerBoth (at_letter_0 Tag.Derivative 3 0)
     [at_letter_0 Tag.Derivative 0 0; at_letter_0 Tag.Derivative 0 0; named Tag.Union 3 0 0];
   Step 6 DerOutside (at_letter_0 Tag.Derivative 7 0)
     [at_letter_0 Tag.Table 4 0; named Tag.Concat 7 6 5; named Tag.Class 6 4 0];
   Step 7 BisimRefl (pair Tag.Bisim 0 0) [];
   Step 8 AgreeFirst (at_letter_0 Tag.Agree 3 7)
     [at_letter_0 Tag.Derivative 3 0; at_letter_0 Tag.Derivative 7 0; pair Tag.Bisim 0 0];
   Step 9 BisimClose (pair Tag.Bisim 3 7) [pair Tag.Nullable 3 0; pair Tag.Nullable 7 0; at_letter_0 Tag.Agree 3 7];
   contradict 10].

(** The stars of ∅ and of a are equal. Step 5 strips ∅·a, which does not accept ε. *)
Definition forged_StripConcat := forged (Node.Star 0) (Node.Star 2) [Node.Concat 7 1]
  [assume;
   Step 1 CatEmpty (named Tag.Concat 0 0 6) [];
   Step 2 NullEmpty (pair Tag.Nullable 0 0) [];
   Step 3 OrEmptyL (named Tag.Union 6 0 6) [];
   Step 4 StripNothing (pair Tag.SameStar 6 6) [];
   Step 5 StripConcat (pair Tag.SameStar 0 6)
     [named Tag.Concat 0 0 6; pair Tag.Nullable 0 0; named Tag.Union 6 0 6; pair Tag.SameStar 6 6];
   Step 6 CatEmpty (named Tag.Concat 0 0 1) [];
   Step 7 StarEqual (pair Tag.Equal 3 7)
     [named Tag.Concat 0 0 1; pair Tag.SameStar 0 6; named Tag.Star 3 0 0; named Tag.Star 7 6 0];
   Step 8 CatEqual (named Tag.Concat 9 3 1) [pair Tag.Equal 3 7; named Tag.Concat 9 7 1];
   Step 9 BisimRefl (pair Tag.Bisim 9 9) [];
   Step 10 BisimNormal (pair Tag.Bisim 3 7) [named Tag.Concat 9 3 1; named Tag.Concat 9 7 1; pair Tag.Bisim 9 9];
   contradict 11].

(** Only the right side of each accepts "a". *)
Ltac by_a := intros Same; lapply (proj2 (Same ([97%N] ++ []))); [| repeat constructor].

Lemma forged_BisimConcat_is_false : ~ is_true_statement (about forged_BisimConcat).
Proof. by_a. intros (u & v & _ & H & _)%matches_unfold. inversion H. Qed.

Lemma forged_BisimClose_is_false : ~ is_true_statement (about forged_BisimClose).
Proof. by_a. intros [H | H]%matches_unfold; inversion H. Qed.

Lemma forged_StripConcat_is_false : ~ is_true_statement (about forged_StripConcat).
Proof. by_a. intros H%matches_unfold. inversion H as [| u v Hu]. inversion Hu. Qed.
