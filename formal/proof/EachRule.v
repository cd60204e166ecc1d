(** Each generated rule is sound. formal/check-unsound expects the lemma of rule R to be named R_sound. *)

From Crepe Require Export Meaning.

(** Leaves the goal [read 0 -> read 1 -> … -> conclusion], with the rule's equalities substituted. *)
Ltac plainly :=
  apply sound_plainly;
  cbv [instruction_of reads constraints concludes for_all_rows fold_right supposing supposing_reads known
       says value value_of nth fst snd x a b lo hi];
  cbn [length];
  intros k;
  repeat lazymatch goal with
         | |- forall _ : nat, _ => intro
         | |- forall _ : Tag.t, _ => intros _
         | |- @eq nat _ _ -> _ => intro
         | |- _ <= _ /\ _ <= _ -> _ => intro
         end;
  subst.

Section EachRule.
  Variable W : world.
  Local Notation sound := (sound W).

  (** States what the hypotheses say of the string w. *)
  Ltac at_word w :=
    pose proof (L_empty W w); pose proof (L_blank W w);
    repeat match goal with
           | H : _ /\ _ |- _ => destruct H
           | H : _ == _ |- _ => specialize (H w)
           | H : agree ?k _ _, Hw : length w < ?k |- _ => specialize (H w Hw)
           | H : within ?k _ _, Hw : length w < ?k |- _ => specialize (H w Hw)
           end;
    unfold union, nothing, blank in *.

  (** For the rules that speak only of unions, one string at a time. *)
  Ltac by_unions := plainly; intros; let w := fresh in intros w; at_word w; tauto.
  Ltac of_short_strings := let w := fresh in intros w ?; at_word w; tauto.
  Ltac by_short_unions := plainly; intros; split; of_short_strings.
  Ltac by_empty_string := plainly; intros; at_word (@nil char); intuition discriminate.

  (** States what the premises say of the derivative by c. *)
  Ltac at_letter c w :=
    repeat match goal with
           | H : forall (_ : char) (_ : word), _ <= _ < _ -> _ |- _ => specialize (H c w ltac:(lia))
           | H : forall (_ : char) (_ : list char), _ <= _ < _ -> _ |- _ => specialize (H c w ltac:(lia))
           end.

  (** * The frame *)

  Lemma Pad_sound : sound Pad.
  Proof. now plainly. Qed.

  Lemma Assume_sound : sound Assume.
  Proof. now plainly. Qed.

  Lemma ContraBisim_sound : sound ContraBisim.
  Proof. plainly. now intros [-> ->] [H _]. Qed.

  (** * Normal form *)

  Lemma OrEmptyL_sound : sound OrEmptyL.
  Proof. by_unions. Qed.

  Lemma OrEmptyR_sound : sound OrEmptyR.
  Proof. by_unions. Qed.

  Lemma OrSelf_sound : sound OrSelf.
  Proof. by_unions. Qed.

  Lemma OrSwap_sound : sound OrSwap.
  Proof. by_unions. Qed.

  Lemma OrFirst_sound : sound OrFirst.
  Proof. by_unions. Qed.

  Lemma OrSecond_sound : sound OrSecond.
  Proof. by_unions. Qed.

  Lemma OrBoth_sound : sound OrBoth.
  Proof. by_unions. Qed.

  Lemma CatEmpty_sound : sound CatEmpty.
  Proof. plainly. now rewrite L_empty, cat_nothing. Qed.

  Lemma CatBlank_sound : sound CatBlank.
  Proof. plainly. now rewrite L_blank, cat_blank_l. Qed.

  Lemma CatUnion_sound : sound CatUnion.
  Proof. plainly. intros Z X Y T. now rewrite T, X, Y, Z, cat_union_l. Qed.

  Lemma CatConcat_sound : sound CatConcat.
  Proof. plainly. intros Z Y T. now rewrite T, Y, Z, cat_assoc. Qed.

  Lemma CatEqual_sound : sound CatEqual.
  Proof. plainly. intros Z T. now rewrite T, Z. Qed.

  Lemma CatDistribute_sound : sound CatDistribute.
  Proof. plainly. intros P Q Z T. now rewrite T, P, Q, Z, cat_union_r. Qed.

  Lemma Unfold_sound : sound Unfold.
  Proof.
    plainly. intros T X Loop. rewrite X, T, Loop. rewrite star_unfold at 1.
    now rewrite cat_union_l, cat_assoc, cat_blank_l.
  Qed.

  Lemma StripNothing_sound : sound StripNothing.
  Proof. now plainly. Qed.

  Lemma StripBlank_sound : sound StripBlank.
  Proof. plainly. now rewrite L_blank, L_empty, star_blank. Qed.

  Lemma StripStar_sound : sound StripStar.
  Proof. plainly. intros Loop. now rewrite Loop, star_star. Qed.

  Lemma StripUnion_sound : sound StripUnion.
  Proof. plainly. intros T P Q Z. now rewrite T, Z, star_union, P, Q, <- star_union. Qed.

  Lemma StripConcat_sound : sound StripConcat.
  Proof. plainly. intros T Null X Z. rewrite <- Z, X, T. now apply star_cat, T, Null. Qed.

  Lemma StarEqual_sound : sound StarEqual.
  Proof. plainly. intros X Same P Y. now rewrite P, Y, <- Same, X, L_blank, cat_blank_r. Qed.

  Lemma AlikeFirst_sound : sound AlikeFirst.
  Proof. plainly. intros K M c Hc. now rewrite K, M by lia. Qed.

  Lemma AlikeNext_sound : sound AlikeNext.
  Proof.
    plainly. intros K M Before c Hc.
    match type of Before with context [_ < ?i] => destruct (Nat.lt_ge_cases (letter W c) i) end.
    - now apply Before.
    - now rewrite K, M by lia.
  Qed.

  Lemma ClassEqual_sound : sound ClassEqual.
  Proof.
    plainly. intros Alike K M. rewrite K, M. apply one_of_ext. intros c.
    destruct (Nat.lt_ge_cases (letter W c) (n (constants W))); [now apply Alike | now rewrite !spare_class].
  Qed.

  (** * Derivatives *)

  Lemma NullEmpty_sound : sound NullEmpty.
  Proof. by_empty_string. Qed.

  Lemma NullBlank_sound : sound NullBlank.
  Proof. by_empty_string. Qed.

  Lemma NullClass_sound : sound NullClass.
  Proof.
    plainly. intros T K. rewrite (T []), cat_nil, (K []).
    split; [intros [(c & E & _) _] |]; discriminate.
  Qed.

  Lemma NullLoop_sound : sound NullLoop.
  Proof. plainly. intros R T Loop. rewrite (T []), cat_nil, (Loop []), R. intuition constructor. Qed.

  Lemma NullFirst_sound : sound NullFirst.
  Proof. by_empty_string. Qed.

  Lemma NullSecond_sound : sound NullSecond.
  Proof. by_empty_string. Qed.

  Lemma NullNeither_sound : sound NullNeither.
  Proof. by_empty_string. Qed.

  Lemma DerEmpty_sound : sound DerEmpty.
  Proof. plainly. intros c w _. now rewrite (L_empty W w), (L_empty W (c :: w)). Qed.

  Lemma DerBlank_sound : sound DerBlank.
  Proof. plainly. intros c w _. now rewrite (L_empty W w), (L_blank W (c :: w)). Qed.

  Lemma DerInside_sound : sound DerInside.
  Proof.
    plainly. intros Cell T K c w Hc. rewrite K in T. rewrite (T (c :: w)), cat_one_of, Cell by lia. tauto.
  Qed.

  Lemma DerOutside_sound : sound DerOutside.
  Proof.
    plainly. intros Cell T K c w Hc. rewrite K in T.
    now rewrite (T (c :: w)), cat_one_of, Cell, (L_empty W w) by lia.
  Qed.

  Lemma DerUnion_sound : sound DerUnion.
  Proof. plainly. intros P Q T Z c w Hc. at_letter c w. specialize (T (c :: w)). at_word w. tauto. Qed.

  Lemma DerFirst_sound : sound DerFirst.
  Proof. plainly. intros P Q T c w Hc. at_letter c w. specialize (T (c :: w)). at_word w. tauto. Qed.

  Lemma DerSecond_sound : sound DerSecond.
  Proof. plainly. intros P Q T c w Hc. at_letter c w. specialize (T (c :: w)). at_word w. tauto. Qed.

  Lemma DerBoth_sound : sound DerBoth.
  Proof. plainly. intros P Q T c w Hc. at_letter c w. specialize (T (c :: w)). at_word w. tauto. Qed.

  Lemma DerJoin_sound : sound DerJoin.
  Proof.
    plainly. intros First Second c w Hc.
    match type of First with context [_ < ?h] => destruct (Nat.lt_ge_cases (letter W c) h) end.
    - apply First. lia.
    - apply Second. lia.
  Qed.

  (** * Bisimulation *)

  Lemma BisimRefl_sound : sound BisimRefl.
  Proof. by_short_unions. Qed.

  Lemma AgreeFirst_sound : sound AgreeFirst.
  Proof. plainly. intros P Q Next c w Hc Hw. rewrite P, Q by lia. apply (Next _ Hw). lia. Qed.

  Lemma AgreeNext_sound : sound AgreeNext.
  Proof.
    plainly. intros P Q Next Before c w Hc Hw.
    match type of Before with context [letter W _ < ?i] => destruct (Nat.lt_ge_cases (letter W c) i) end.
    - now apply Before.
    - rewrite P, Q by lia. apply (Next _ Hw). lia.
  Qed.

  Lemma BisimClose_sound : sound BisimClose.
  Proof.
    plainly. intros P Q Agree. split; [| of_short_strings].
    intros [| c w] Hw; [tauto |].
    destruct (Nat.lt_ge_cases (letter W c) (n (constants W))) as [Hc | Hc].
    - now apply Agree.
    - split; intros []%(spare_term W _ _ _ Hc).
  Qed.

  Lemma BisimUnion_sound : sound BisimUnion.
  Proof. by_short_unions. Qed.

  Lemma BisimConcat_sound : sound BisimConcat.
  Proof. plainly. intros P Q [Tails _]. split; [| of_short_strings]. rewrite P, Q. now apply agree_cat. Qed.

  Lemma BisimNormal_sound : sound BisimNormal.
  Proof.
    plainly. intros X Y [Normal _]. split; [| of_short_strings].
    now rewrite X, Y, L_blank, !cat_blank_r in Normal.
  Qed.

  (** * Inclusion *)

  Lemma WithinRefl_sound : sound WithinRefl.
  Proof. by_short_unions. Qed.

  Lemma WithinTrans_sound : sound WithinTrans.
  Proof. by_short_unions. Qed.

  Lemma WithinFirst_sound : sound WithinFirst.
  Proof. by_short_unions. Qed.

  Lemma WithinSecond_sound : sound WithinSecond.
  Proof. by_short_unions. Qed.

  Lemma WithinUnion_sound : sound WithinUnion.
  Proof. by_short_unions. Qed.

  Lemma WithinBoth_sound : sound WithinBoth.
  Proof. by_short_unions. Qed.

  Lemma WithinConcat_sound : sound WithinConcat.
  Proof.
    plainly. intros P Q [_ Heads] [_ Tails]. split; [of_short_strings |]. rewrite P, Q. now apply within_cat.
  Qed.

  Lemma WithinBisim_sound : sound WithinBisim.
  Proof. by_short_unions. Qed.

  Lemma BisimWithin_sound : sound BisimWithin.
  Proof. by_short_unions. Qed.

  Lemma BisimMutual_sound : sound BisimMutual.
  Proof. by_short_unions. Qed.

  Theorem every_rule_sound r : sound r.
  Proof.
    destruct r.
    all: auto using
      Pad_sound, Assume_sound, ContraBisim_sound,
      OrEmptyL_sound, OrEmptyR_sound, OrSelf_sound, OrSwap_sound, OrFirst_sound, OrSecond_sound, OrBoth_sound,
      CatEmpty_sound, CatBlank_sound, CatUnion_sound, CatConcat_sound, CatEqual_sound, CatDistribute_sound,
      Unfold_sound, StripNothing_sound, StripBlank_sound, StripStar_sound, StripUnion_sound, StripConcat_sound,
      StarEqual_sound, AlikeFirst_sound, AlikeNext_sound, ClassEqual_sound,
      NullEmpty_sound, NullBlank_sound, NullClass_sound, NullLoop_sound, NullFirst_sound, NullSecond_sound,
      NullNeither_sound, DerEmpty_sound, DerBlank_sound, DerInside_sound, DerOutside_sound, DerUnion_sound,
      DerFirst_sound, DerSecond_sound, DerBoth_sound, DerJoin_sound,
      BisimRefl_sound, AgreeFirst_sound, AgreeNext_sound, BisimClose_sound, BisimUnion_sound,
      BisimConcat_sound, BisimNormal_sound,
      WithinRefl_sound, WithinTrans_sound, WithinFirst_sound, WithinSecond_sound, WithinUnion_sound,
      WithinBoth_sound, WithinConcat_sound, WithinBisim_sound, BisimWithin_sound, BisimMutual_sound.
  Qed.
End EachRule.
