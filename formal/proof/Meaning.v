(** What each row says, and what it is for a rule to be sound. *)

From Crepe Require Export Kleene Instruction Rules.

(** All that the rules need to know of the terms and the letters. *)
Record world := {
  constants : globals;
  L : nat -> language;
  class : nat -> char -> bool;
  letter : char -> nat;
  L_empty : L 0 == nothing;
  L_blank : L 1 == blank;
  spare_class : forall name c, n constants <= letter c -> class name c = false;
  spare_term : forall term c w, n constants <= letter c -> ~ L term (c :: w)
}.

Section Meaning.
  Variable W : world.
  Local Notation L := (L W).

  (** Only Agree, Bisim and ⊥ depend on k: they speak of the strings shorter than k. *)
  Definition says (k : nat) (t : Tag.t) (r : row) : Prop :=
    match t with
    | Tag.Inert => True
    | Tag.Union => L (x r) == union (L (a r)) (L (b r))
    | Tag.Concat => L (x r) == cat (L (a r)) (L (b r))
    | Tag.Star => L (x r) == star (L (a r))
    | Tag.Class => L (x r) == one_of (class W (a r))
    | Tag.Equal => L (a r) == L (b r)
    | Tag.SameStar => star (L (a r)) == star (L (b r))
    | Tag.Nullable => L (a r) [] <-> b r = 1
    | Tag.Table => forall c, lo r <= letter W c < hi r -> class W (a r) c = (b r =? 1)
    | Tag.Alike => forall c, letter W c < hi r -> class W (a r) c = class W (b r) c
    | Tag.Derivative => forall c w, lo r <= letter W c < hi r -> (L (a r) (c :: w) <-> L (b r) w)
    | Tag.Agree =>
        forall c w, letter W c < hi r -> S (length w) < k -> (L (a r) (c :: w) <-> L (b r) (c :: w))
    | Tag.Bisim => agree k (L (a r)) (L (b r)) /\ within k (L (x r)) (L (b r))
    | Tag.Unequal => a r = goal_left (constants W) /\ b r = goal_right (constants W)
    | Tag.Bottom => agree k (L (goal_left (constants W))) (L (goal_right (constants W)))
    end.

  (** A later premise is known only of shorter strings. *)
  Definition known (k : nat) (read : timing * Tag.t) (r : row) : Prop :=
    match fst read with
    | Earlier => says k (snd read) r
    | Later => forall j, j < k -> says j (snd read) r
    end.

  Definition sound (r : rule) : Prop :=
    forall k conclusion fetched,
      Forall2 (known k) (reads (instruction_of r)) fetched ->
      forallb (satisfies (constants W) conclusion fetched) (constraints (instruction_of r)) = true ->
      says k (concludes (instruction_of r)) conclusion.

  (** The same as a chain of implications, which computes to a rule's plain statement. *)
  Fixpoint supposing_reads k (rs : list (timing * Tag.t)) (fetched : list row) (goal : Prop) : Prop :=
    match rs, fetched with
    | read :: rs, r :: fetched => known k read r -> supposing_reads k rs fetched goal
    | _, _ => goal
    end.

  Definition supposing conclusion fetched (c : constraint) (goal : Prop) : Prop :=
    let at_ := value conclusion fetched in
    match c with
    | Equal p f o => at_ p f = value_of (constants W) conclusion fetched o -> goal
    | Covers slot => at_ (Read slot) Lo <= at_ Conclusion Lo /\ at_ Conclusion Hi <= at_ (Read slot) Hi -> goal
    | Unused f => at_ Conclusion f = 0 -> goal
    end.

  Fixpoint for_all_rows (count : nat) (goal : list row -> Prop) : Prop :=
    match count with
    | 0 => goal []
    | S count => forall t x a b lo hi, for_all_rows count (fun rest => goal (Row t x a b lo hi :: rest))
    end.

  Lemma for_all_rows_elim k rs fetched :
    Forall2 (known k) rs fetched -> forall goal, for_all_rows (length rs) goal -> goal fetched.
  Proof.
    induction 1 as [| read [] rs rest _ _ IH]; intros goal H; [exact H |].
    apply (IH (fun rest => goal (_ :: rest))), H.
  Qed.

  Lemma sound_plainly r :
    (forall k t x a b lo hi,
       let i := instruction_of r in
       let conclusion := Row t x a b lo hi in
       for_all_rows (length (reads i)) (fun fetched =>
         fold_right (supposing conclusion fetched)
                    (supposing_reads k (reads i) fetched (says k (concludes i) conclusion))
                    (constraints i))) ->
    sound r.
  Proof.
    intros H k [t x a b lo hi] fetched Hreads Hconstraints.
    specialize (H k t x a b lo hi). apply (for_all_rows_elim _ _ _ Hreads) in H.
    induction (constraints (instruction_of r)) as [| c cs IH].
    - clear Hconstraints. cbn [fold_right] in H. induction Hreads; cbn in H; auto.
    - apply andb_true_iff in Hconstraints as [Hc Hcs]. apply IH; [| exact Hcs].
      destruct c; apply H; unfold satisfies in Hc;
        now rewrite ?andb_true_iff, ?Nat.eqb_eq, ?Nat.leb_le in Hc.
  Qed.
End Meaning.
