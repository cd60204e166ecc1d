(** The language of each row of a table of nodes, and of a side once it is placed in the term table. *)

From Coq Require Import Wf_nat.
From Crepe Require Export Kleene Checker.

Lemma all_below_spec bound test : all_below bound test = true -> forall i, i < bound -> test i = true.
Proof. unfold all_below. rewrite forallb_forall. intros H i Hi. apply H, in_seq. lia. Qed.

Lemma side_ok_spec s :
  side_ok s = true ->
  root s < size s
  /\ children_first (nodes s) = true
  /\ (forall id class, node_at (nodes s) id = Node.Class class -> class < size s)
  /\ forallb (fun r => (start r <? stop r)%N) (ranges s) = true
  /\ all_neighbours apart (ranges s) = true.
Proof.
  unfold side_ok. rewrite !andb_true_iff, Nat.ltb_lt. intros ((((? & ?) & Classes) & ?) & ?).
  repeat split; try assumption. intros id class E. unfold node_at in E.
  destruct (nth_in_or_default id (nodes s) Node.Empty) as [Hin | ?]; [| congruence].
  rewrite forallb_forall in Classes. apply Classes in Hin. rewrite E in Hin. now apply Nat.ltb_lt.
Qed.

Definition language_at classes table id : language := matches (regex_at classes table id).

Section Table.
  Variables (classes : nat -> char -> bool) (table : list Node.t).
  Hypothesis ordered : children_first table = true.
  Local Notation L := (language_at classes table).

  Lemma children_earlier id :
    match node_at table id with
    | Node.Union p q | Node.Concat p q => p < id /\ q < id
    | Node.Star p => p < id
    | _ => True
    end.
  Proof.
    destruct (Nat.lt_ge_cases id (length table)) as [H | H].
    - apply (all_below_spec _ _ ordered) in H.
      destruct (node_at table id); now rewrite ?andb_true_iff, ?Nat.ltb_lt in H.
    - unfold node_at. now rewrite nth_overflow.
  Qed.

  Lemma any_depth d : forall e id, id < d -> id < e -> expand classes table d id = expand classes table e id.
  Proof.
    induction d as [| d IH]; intros [| e] id Hd He; try lia.
    pose proof (children_earlier id). cbn. destruct (node_at table id); trivial; f_equal; apply IH; lia.
  Qed.

  Lemma language_unfold id :
    L id == match node_at table id with
            | Node.Empty => nothing
            | Node.Blank => blank
            | Node.Class class => one_of (classes class)
            | Node.Union p q => union (L p) (L q)
            | Node.Concat p q => cat (L p) (L q)
            | Node.Star p => star (L p)
            end.
  Proof.
    assert (Child : forall p, p < id -> expand classes table id p = regex_at classes table p)
      by (intros; apply any_depth; lia).
    pose proof (children_earlier id). unfold language_at at 1, regex_at. cbn.
    destruct (node_at table id); rewrite ?Child by tauto; apply matches_unfold.
  Qed.

  Lemma needs_a_class c : (forall class, classes class c = false) -> forall id w, ~ L id (c :: w).
  Proof.
    intros Spare id. induction id as [id IH] using lt_wf_ind. intros w H%language_unfold.
    pose proof (children_earlier id) as Earlier. destruct (node_at table id) as [| | class | p q | p q | p].
    - exact H.
    - discriminate H.
    - destruct H as (d & [= <- _] & H). now rewrite Spare in H.
    - destruct H as [H | H]; now apply IH in H.
    - destruct H as ([| d u] & v & E & Hu & Hv); cbn in E.
      + subst v. now apply IH in Hv.
      + injection E as <- _. now apply IH in Hu.
    - remember (c :: w) as whole eqn:E. induction H as [| [| d u] v Hu _ Rest]; [discriminate | auto |].
      injection E as -> _. now apply IH in Hu.
  Qed.

  Hypothesis empty_first : node_at table 0 = Node.Empty.
  Hypothesis blank_second : node_at table 1 = Node.Blank.

  Lemma row_of_empty : L 0 == nothing.
  Proof. now rewrite language_unfold, empty_first. Qed.

  Lemma row_of_blank : L 1 == blank.
  Proof. now rewrite language_unfold, blank_second. Qed.
End Table.

Definition is_placed (table : list Node.t) (offset : nat) (s : side) : Prop :=
  forall id, id < size s -> node_at table (offset + id) = shifted offset (node_at (nodes s) id).

Lemma placed_side classes table offset s :
  children_first table = true -> node_at table 0 = Node.Empty -> node_at table 1 = Node.Blank ->
  side_ok s = true -> is_placed table offset s ->
  (forall class c, class < size s -> classes (offset + class) c = in_class (ranges s) class c) ->
  language_at classes table (offset + root s) == accepts s.
Proof.
  intros Ordered First Second (Root & Own & Named & _)%side_ok_spec Placed Classes.
  change (accepts s) with (language_at (in_class (ranges s)) (nodes s) (root s)).
  induction (root s) as [id IH] using lt_wf_ind.
  rewrite (language_unfold _ _ Ordered), (language_unfold _ _ Own), (Placed id Root).
  pose proof (children_earlier _ Own id) as Earlier. specialize (Named id).
  destruct (node_at (nodes s) id); cbn [shifted].
  - destruct (offset =? 0); [reflexivity |]. now rewrite row_of_empty, cat_nothing.
  - destruct (offset =? 0); [reflexivity |]. now rewrite row_of_blank, cat_blank_l.
  - apply one_of_ext. auto.
  - now rewrite !IH by lia.
  - now rewrite !IH by lia.
  - now rewrite !IH by lia.
Qed.

Lemma placed_after before s after offset :
  offset = length before -> is_placed (before ++ map (shifted offset) (nodes s) ++ after) offset s.
Proof.
  intros -> id Hid. unfold node_at. rewrite app_nth2_plus, app_nth1 by now rewrite map_length.
  rewrite <- (map_nth (shifted _)). apply nth_indep. now rewrite map_length.
Qed.

Lemma term_table_spec s added :
  let table := term_table s added in
  node_at table 0 = Node.Empty /\ node_at table 1 = Node.Blank
  /\ is_placed table (left_offset s) (left_side s) /\ is_placed table (right_offset s) (right_side s)
  /\ node_at table (length (both_sides s)) = Node.Union (left_root s) (right_root s).
Proof.
  cbv zeta. split; [| split; [| split; [| split; [| apply nth_middle]]]].
  all: unfold term_table, both_sides, left_offset, right_offset; destruct (left_is_first s); try reflexivity.
  all: rewrite <- app_assoc.
  1, 4: now apply (placed_after []).
  all: apply placed_after; now rewrite map_length.
Qed.
