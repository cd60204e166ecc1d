(** The left side of a membership claim accepts exactly one string. *)

From Coq Require Import Wf_nat ZifyBool.
From Crepe Require Export Terms.

Section OneString.
  Variable s : side.
  Hypothesis literal : is_one_string s = true.

  Let range_at position := nth position (ranges s) (Range 0 0%N 0%N).

  Lemma one_character class c :
    class < length (ranges s) -> in_class (ranges s) class c = true <-> c = start (range_at class).
  Proof.
    apply andb_true_iff in literal as [_ Single]. pose proof (all_below_spec _ _ Single) as Each.
    clear Single. cbv beta zeta in Each. intros Hclass. unfold in_class, range_at. rewrite existsb_exists. split.
    - intros (r & Hin & Holds). apply (In_nth _ _ (Range 0 0%N 0%N)) in Hin as (position & Hposition & <-).
      specialize (Each _ Hposition). replace class with position; lia.
    - intros ->. exists (nth class (ranges s) (Range 0 0%N 0%N)). split; [now apply nth_In |].
      specialize (Each _ Hclass). lia.
  Qed.

  Lemma one_string : side_ok s = true -> exists w, forall v, accepts s v <-> v = w.
  Proof.
    intros (Root & Ordered & _)%side_ok_spec.
    pose proof literal as [[Filled%Nat.ltb_lt Rows]%andb_true_iff _]%andb_true_iff.
    rewrite forallb_forall in Rows.
    change (accepts s) with (language_at (in_class (ranges s)) (nodes s) (root s)).
    induction (root s) as [id IH] using lt_wf_ind.
    pose proof (language_unfold (in_class (ranges s)) _ Ordered id) as Unfolded.
    pose proof (children_earlier _ Ordered id) as Earlier.
    destruct id as [| [| position]]; [lia | now exists [] |].
    assert (Hin : In (node_at (nodes s) (S (S position))) (rows s)).
    { apply (nth_In (rows s) (n := position)). cbn in Root. lia. }
    apply Rows in Hin. destruct (node_at (nodes s) (S (S position))) as [| | class | | p q |]; try discriminate.
    - exists [start (range_at class)]. intros v. rewrite (Unfolded v). apply Nat.ltb_lt in Hin. split.
      + now intros (c & -> & ->%(one_character _ _ Hin)).
      + intros ->. eexists. split; [reflexivity | now apply one_character].
    - destruct (IH p) as [u Hu]; try lia. destruct (IH q) as [w Hw]; try lia.
      exists (u ++ w). intros v. rewrite (Unfolded v). split.
      + now intros (? & ? & -> & ->%Hu & ->%Hw).
      + intros ->. exists u, w. now rewrite Hu, Hw.
  Qed.
End OneString.
