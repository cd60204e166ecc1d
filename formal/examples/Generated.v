(* Generated from the proofs that core/src/generator makes, by
   CREPE_REGENERATE=1 cargo test -p crepe-core --test formal *)

From Crepe Require Import Checker.

(* "(a*a)*" and "a*" *)
Definition starred_pair : tables := {|
  about := {| claim := Claim.Equal; left_side := {|
    root := 5;
    rows :=
      [Node.Class 0; Node.Star 2; Node.Concat 3 2; Node.Star 4; Node.Concat 1 1;
       Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1;
       Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1;
       Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1;
       Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1;
       Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1];
    ranges := [Range 0 97%N 98%N] |}; right_side := {|
    root := 3;
    rows :=
      [Node.Class 0; Node.Star 2; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1;
       Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1;
       Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1;
       Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1;
       Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1;
       Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1];
    ranges := [Range 0 97%N 98%N] |} |};
  letters := {|
    letter_count := 1;
    intervals := [(0%N, 1); (97%N, 0); (98%N, 1)];
    columns := [[0; 32]] |};
  added_terms :=
      [Node.Concat 2 1; Node.Star 65; Node.Concat 66 65; Node.Star 67; Node.Concat 68 1;
       Node.Concat 66 1; Node.Concat 2 69; Node.Concat 66 71; Node.Concat 2 72; Node.Union 72 69;
       Node.Concat 2 70];
  steps :=
    [Step 0 Assume (Row Tag.Unequal 0 5 35 0 0)
       [];
     Step 1 StripNothing (Row Tag.SameStar 0 65 65 0 0)
       [];
     Step 2 StarEqual (Row Tag.Equal 0 3 66 0 0)
       [Row Tag.Concat 65 2 1 0 0; Row Tag.SameStar 0 65 65 0 0; Row Tag.Star 3 2 0 0 0; Row Tag.Star 66 65 0 0 0];
     Step 3 CatEqual (Row Tag.Concat 67 3 65 0 0)
       [Row Tag.Equal 0 3 66 0 0; Row Tag.Concat 67 66 65 0 0];
     Step 4 CatConcat (Row Tag.Concat 67 4 1 0 0)
       [Row Tag.Concat 4 3 2 0 0; Row Tag.Concat 65 2 1 0 0; Row Tag.Concat 67 3 65 0 0];
     Step 5 StripNothing (Row Tag.SameStar 0 67 67 0 0)
       [];
     Step 6 StarEqual (Row Tag.Equal 0 5 68 0 0)
       [Row Tag.Concat 67 4 1 0 0; Row Tag.SameStar 0 67 67 0 0; Row Tag.Star 5 4 0 0 0; Row Tag.Star 68 67 0 0 0];
     Step 7 CatEqual (Row Tag.Concat 69 5 1 0 0)
       [Row Tag.Equal 0 5 68 0 0; Row Tag.Concat 69 68 1 0 0];
     Step 8 AlikeFirst (Row Tag.Alike 0 32 0 0 1)
       [Row Tag.Table 0 32 1 0 1; Row Tag.Table 0 0 1 0 1];
     Step 9 ClassEqual (Row Tag.Equal 0 34 2 0 0)
       [Row Tag.Alike 0 32 0 0 1; Row Tag.Class 34 32 32 0 0; Row Tag.Class 2 0 0 0 0];
     Step 10 CatEqual (Row Tag.Concat 65 34 1 0 0)
       [Row Tag.Equal 0 34 2 0 0; Row Tag.Concat 65 2 1 0 0];
     Step 11 StarEqual (Row Tag.Equal 0 35 66 0 0)
       [Row Tag.Concat 65 34 1 0 0; Row Tag.SameStar 0 65 65 0 0; Row Tag.Star 35 34 32 0 0; Row Tag.Star 66 65 0 0 0];
     Step 12 CatEqual (Row Tag.Concat 70 35 1 0 0)
       [Row Tag.Equal 0 35 66 0 0; Row Tag.Concat 70 66 1 0 0];
     Step 13 CatBlank (Row Tag.Concat 69 1 69 0 0)
       [];
     Step 14 CatConcat (Row Tag.Concat 71 65 69 0 0)
       [Row Tag.Concat 65 2 1 0 0; Row Tag.Concat 69 1 69 0 0; Row Tag.Concat 71 2 69 0 0];
     Step 15 CatConcat (Row Tag.Concat 72 67 69 0 0)
       [Row Tag.Concat 67 66 65 0 0; Row Tag.Concat 71 65 69 0 0; Row Tag.Concat 72 66 71 0 0];
     Step 16 CatBlank (Row Tag.Concat 72 1 72 0 0)
       [];
     Step 17 CatConcat (Row Tag.Concat 73 65 72 0 0)
       [Row Tag.Concat 65 2 1 0 0; Row Tag.Concat 72 1 72 0 0; Row Tag.Concat 73 2 72 0 0];
     Step 18 DerInside (Row Tag.Derivative 0 73 72 0 1)
       [Row Tag.Table 0 0 1 0 1; Row Tag.Concat 73 2 72 0 0; Row Tag.Class 2 0 0 0 0];
     Step 19 DerInside (Row Tag.Derivative 0 71 69 0 1)
       [Row Tag.Table 0 0 1 0 1; Row Tag.Concat 71 2 69 0 0; Row Tag.Class 2 0 0 0 0];
     Step 20 Unfold (Row Tag.Union 72 73 71 0 0)
       [Row Tag.Concat 72 66 71 0 0; Row Tag.Concat 73 65 72 0 0; Row Tag.Star 66 65 0 0 0];
     Step 21 DerUnion (Row Tag.Derivative 0 72 74 0 1)
       [Row Tag.Derivative 0 73 72 0 1; Row Tag.Derivative 0 71 69 0 1; Row Tag.Union 72 73 71 0 0; Row Tag.Union 74 72 69 0 0];
     Step 22 DerBlank (Row Tag.Derivative 0 1 0 0 1)
       [];
     Step 23 Unfold (Row Tag.Union 69 72 1 0 0)
       [Row Tag.Concat 69 68 1 0 0; Row Tag.Concat 72 67 69 0 0; Row Tag.Star 68 67 0 0 0];
     Step 24 DerFirst (Row Tag.Derivative 0 69 74 0 1)
       [Row Tag.Derivative 0 72 74 0 1; Row Tag.Derivative 0 1 0 0 1; Row Tag.Union 69 72 1 0 0];
     Step 25 CatBlank (Row Tag.Concat 70 1 70 0 0)
       [];
     Step 26 CatConcat (Row Tag.Concat 75 65 70 0 0)
       [Row Tag.Concat 65 2 1 0 0; Row Tag.Concat 70 1 70 0 0; Row Tag.Concat 75 2 70 0 0];
     Step 27 DerInside (Row Tag.Derivative 0 75 70 0 1)
       [Row Tag.Table 0 0 1 0 1; Row Tag.Concat 75 2 70 0 0; Row Tag.Class 2 0 0 0 0];
     Step 28 Unfold (Row Tag.Union 70 75 1 0 0)
       [Row Tag.Concat 70 66 1 0 0; Row Tag.Concat 75 65 70 0 0; Row Tag.Star 66 65 0 0 0];
     Step 29 DerFirst (Row Tag.Derivative 0 70 70 0 1)
       [Row Tag.Derivative 0 75 70 0 1; Row Tag.Derivative 0 1 0 0 1; Row Tag.Union 70 75 1 0 0];
     Step 30 DerBoth (Row Tag.Derivative 0 74 74 0 1)
       [Row Tag.Derivative 0 72 74 0 1; Row Tag.Derivative 0 69 74 0 1; Row Tag.Union 74 72 69 0 0];
     Step 31 NullBlank (Row Tag.Nullable 0 1 1 0 0)
       [];
     Step 32 NullLoop (Row Tag.Nullable 0 69 1 0 0)
       [Row Tag.Nullable 0 1 1 0 0; Row Tag.Concat 69 68 1 0 0; Row Tag.Star 68 67 0 0 0];
     Step 33 NullLoop (Row Tag.Nullable 0 70 1 0 0)
       [Row Tag.Nullable 0 1 1 0 0; Row Tag.Concat 70 66 1 0 0; Row Tag.Star 66 65 0 0 0];
     Step 34 AgreeFirst (Row Tag.Agree 0 69 70 0 1)
       [Row Tag.Derivative 0 69 74 0 1; Row Tag.Derivative 0 70 70 0 1; Row Tag.Bisim 0 74 70 0 0];
     Step 35 BisimClose (Row Tag.Bisim 0 69 70 0 0)
       [Row Tag.Nullable 0 69 1 0 0; Row Tag.Nullable 0 70 1 0 0; Row Tag.Agree 0 69 70 0 1];
     Step 36 NullSecond (Row Tag.Nullable 0 74 1 0 0)
       [Row Tag.Nullable 0 69 1 0 0; Row Tag.Union 74 72 69 0 0];
     Step 37 AgreeFirst (Row Tag.Agree 0 74 70 0 1)
       [Row Tag.Derivative 0 74 74 0 1; Row Tag.Derivative 0 70 70 0 1; Row Tag.Bisim 0 74 70 0 0];
     Step 38 BisimClose (Row Tag.Bisim 0 74 70 0 0)
       [Row Tag.Nullable 0 74 1 0 0; Row Tag.Nullable 0 70 1 0 0; Row Tag.Agree 0 74 70 0 1];
     Step 39 BisimNormal (Row Tag.Bisim 0 5 35 0 0)
       [Row Tag.Concat 69 5 1 0 0; Row Tag.Concat 70 35 1 0 0; Row Tag.Bisim 0 69 70 0 0];
     Step 40 ContraBisim (Row Tag.Bottom 0 0 0 0 0)
       [Row Tag.Unequal 0 5 35 0 0; Row Tag.Bisim 0 5 35 0 0]]
|}.

(* "a(ba)*" and "[ab]*a" *)
Definition inclusion : tables := {|
  about := {| claim := Claim.Subset; left_side := {|
    root := 6;
    rows :=
      [Node.Class 0; Node.Class 1; Node.Concat 3 2; Node.Star 4; Node.Concat 2 5;
       Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1;
       Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1;
       Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1;
       Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1;
       Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1];
    ranges := [Range 0 97%N 98%N; Range 1 98%N 99%N] |}; right_side := {|
    root := 5;
    rows :=
      [Node.Class 0; Node.Star 2; Node.Class 1; Node.Concat 3 4; Node.Concat 1 1;
       Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1;
       Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1;
       Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1;
       Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1;
       Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1];
    ranges := [Range 0 97%N 99%N; Range 1 97%N 98%N] |} |};
  letters := {|
    letter_count := 2;
    intervals := [(0%N, 2); (97%N, 1); (98%N, 0); (99%N, 2)];
    columns := [[1; 32]; [0; 32; 33]] |};
  added_terms :=
      [Node.Concat 2 1; Node.Concat 3 65; Node.Star 66; Node.Concat 67 1; Node.Concat 2 68;
       Node.Concat 34 1; Node.Star 70; Node.Concat 71 65; Node.Concat 34 72; Node.Concat 3 69;
       Node.Union 1 72; Node.Union 74 73; Node.Union 69 72; Node.Concat 2 72; Node.Union 65 78;
       Node.Union 65 70; Node.Union 2 34];
  steps :=
    [Step 0 Assume (Row Tag.Unequal 0 64 37 0 0)
       [];
     Step 1 CatConcat (Row Tag.Concat 66 4 1 0 0)
       [Row Tag.Concat 4 3 2 0 0; Row Tag.Concat 65 2 1 0 0; Row Tag.Concat 66 3 65 0 0];
     Step 2 StripNothing (Row Tag.SameStar 0 66 66 0 0)
       [];
     Step 3 StarEqual (Row Tag.Equal 0 5 67 0 0)
       [Row Tag.Concat 66 4 1 0 0; Row Tag.SameStar 0 66 66 0 0; Row Tag.Star 5 4 0 0 0; Row Tag.Star 67 66 0 0 0];
     Step 4 CatEqual (Row Tag.Concat 68 5 1 0 0)
       [Row Tag.Equal 0 5 67 0 0; Row Tag.Concat 68 67 1 0 0];
     Step 5 CatConcat (Row Tag.Concat 69 6 1 0 0)
       [Row Tag.Concat 6 2 5 0 0; Row Tag.Concat 68 5 1 0 0; Row Tag.Concat 69 2 68 0 0];
     Step 6 AlikeFirst (Row Tag.Alike 0 33 0 0 1)
       [Row Tag.Table 0 33 0 0 1; Row Tag.Table 0 0 0 0 1];
     Step 7 AlikeNext (Row Tag.Alike 0 33 0 1 2)
       [Row Tag.Table 0 33 1 1 2; Row Tag.Table 0 0 1 1 2; Row Tag.Alike 0 33 0 0 1];
     Step 8 ClassEqual (Row Tag.Equal 0 36 2 0 0)
       [Row Tag.Alike 0 33 0 1 2; Row Tag.Class 36 33 32 0 0; Row Tag.Class 2 0 0 0 0];
     Step 9 CatEqual (Row Tag.Concat 65 36 1 0 0)
       [Row Tag.Equal 0 36 2 0 0; Row Tag.Concat 65 2 1 0 0];
     Step 10 StripNothing (Row Tag.SameStar 0 70 70 0 0)
       [];
     Step 11 StarEqual (Row Tag.Equal 0 35 71 0 0)
       [Row Tag.Concat 70 34 1 0 0; Row Tag.SameStar 0 70 70 0 0; Row Tag.Star 35 34 32 0 0; Row Tag.Star 71 70 0 0 0];
     Step 12 CatEqual (Row Tag.Concat 72 35 65 0 0)
       [Row Tag.Equal 0 35 71 0 0; Row Tag.Concat 72 71 65 0 0];
     Step 13 CatConcat (Row Tag.Concat 72 37 1 0 0)
       [Row Tag.Concat 37 35 36 0 0; Row Tag.Concat 65 36 1 0 0; Row Tag.Concat 72 35 65 0 0];
     Step 14 CatBlank (Row Tag.Concat 72 1 72 0 0)
       [];
     Step 15 CatConcat (Row Tag.Concat 73 70 72 0 0)
       [Row Tag.Concat 70 34 1 0 0; Row Tag.Concat 72 1 72 0 0; Row Tag.Concat 73 34 72 0 0];
     Step 16 CatBlank (Row Tag.Concat 68 1 68 0 0)
       [];
     Step 17 CatConcat (Row Tag.Concat 69 65 68 0 0)
       [Row Tag.Concat 65 2 1 0 0; Row Tag.Concat 68 1 68 0 0; Row Tag.Concat 69 2 68 0 0];
     Step 18 CatConcat (Row Tag.Concat 74 66 68 0 0)
       [Row Tag.Concat 66 3 65 0 0; Row Tag.Concat 69 65 68 0 0; Row Tag.Concat 74 3 69 0 0];
     Step 19 NullClass (Row Tag.Nullable 0 74 0 0 0)
       [Row Tag.Concat 74 3 69 0 0; Row Tag.Class 3 1 0 0 0];
     Step 20 NullClass (Row Tag.Nullable 0 73 0 0 0)
       [Row Tag.Concat 73 34 72 0 0; Row Tag.Class 34 32 32 0 0];
     Step 21 NullNeither (Row Tag.Nullable 0 76 0 0 0)
       [Row Tag.Nullable 0 74 0 0 0; Row Tag.Nullable 0 73 0 0 0; Row Tag.Union 76 74 73 0 0];
     Step 22 DerInside (Row Tag.Derivative 0 74 69 0 1)
       [Row Tag.Table 0 1 1 0 1; Row Tag.Concat 74 3 69 0 0; Row Tag.Class 3 1 0 0 0];
     Step 23 DerOutside (Row Tag.Derivative 0 74 0 1 2)
       [Row Tag.Table 0 1 0 1 2; Row Tag.Concat 74 3 69 0 0; Row Tag.Class 3 1 0 0 0];
     Step 24 DerInside (Row Tag.Derivative 0 73 72 0 2)
       [Row Tag.Table 0 32 1 0 2; Row Tag.Concat 73 34 72 0 0; Row Tag.Class 34 32 32 0 0];
     Step 25 DerUnion (Row Tag.Derivative 0 76 77 0 1)
       [Row Tag.Derivative 0 74 69 0 1; Row Tag.Derivative 0 73 72 0 2; Row Tag.Union 76 74 73 0 0; Row Tag.Union 77 69 72 0 0];
     Step 26 DerSecond (Row Tag.Derivative 0 76 72 1 2)
       [Row Tag.Derivative 0 74 0 1 2; Row Tag.Derivative 0 73 72 0 2; Row Tag.Union 76 74 73 0 0];
     Step 27 AgreeFirst (Row Tag.Agree 0 76 73 0 1)
       [Row Tag.Derivative 0 76 77 0 1; Row Tag.Derivative 0 73 72 0 2; Row Tag.Bisim 0 77 72 0 0];
     Step 28 AgreeNext (Row Tag.Agree 0 76 73 1 2)
       [Row Tag.Derivative 0 76 72 1 2; Row Tag.Derivative 0 73 72 0 2; Row Tag.Bisim 0 72 72 0 0; Row Tag.Agree 0 76 73 0 1];
     Step 29 BisimClose (Row Tag.Bisim 0 76 73 0 0)
       [Row Tag.Nullable 0 76 0 0 0; Row Tag.Nullable 0 73 0 0 0; Row Tag.Agree 0 76 73 1 2];
     Step 30 BisimRefl (Row Tag.Bisim 0 72 72 0 0)
       [];
     Step 31 WithinBisim (Row Tag.Bisim 74 73 73 0 0)
       [Row Tag.Union 76 74 73 0 0; Row Tag.Bisim 0 76 73 0 0];
     Step 32 WithinRefl (Row Tag.Bisim 75 75 75 0 0)
       [];
     Step 33 WithinSecond (Row Tag.Bisim 72 75 75 0 0)
       [Row Tag.Union 75 1 72 0 0; Row Tag.Bisim 75 75 75 0 0];
     Step 34 Unfold (Row Tag.Union 72 73 65 0 0)
       [Row Tag.Concat 72 71 65 0 0; Row Tag.Concat 73 70 72 0 0; Row Tag.Star 71 70 0 0 0];
     Step 35 WithinFirst (Row Tag.Bisim 74 75 75 0 0)
       [Row Tag.Union 72 73 65 0 0; Row Tag.Bisim 74 73 73 0 0; Row Tag.Bisim 72 75 75 0 0];
     Step 36 WithinRefl (Row Tag.Bisim 1 1 1 0 0)
       [];
     Step 37 WithinFirst (Row Tag.Bisim 1 75 75 0 0)
       [Row Tag.Union 75 1 72 0 0; Row Tag.Bisim 1 1 1 0 0; Row Tag.Bisim 75 75 75 0 0];
     Step 38 Unfold (Row Tag.Union 68 74 1 0 0)
       [Row Tag.Concat 68 67 1 0 0; Row Tag.Concat 74 66 68 0 0; Row Tag.Star 67 66 0 0 0];
     Step 39 WithinUnion (Row Tag.Bisim 68 75 75 0 0)
       [Row Tag.Union 68 74 1 0 0; Row Tag.Bisim 74 75 75 0 0; Row Tag.Bisim 1 75 75 0 0];
     Step 40 CatDistribute (Row Tag.Concat 79 2 75 0 0)
       [Row Tag.Concat 65 2 1 0 0; Row Tag.Concat 78 2 72 0 0; Row Tag.Union 75 1 72 0 0; Row Tag.Union 79 65 78 0 0];
     Step 41 WithinRefl (Row Tag.Bisim 2 2 2 0 0)
       [];
     Step 42 WithinConcat (Row Tag.Bisim 69 79 79 0 0)
       [Row Tag.Concat 69 2 68 0 0; Row Tag.Concat 79 2 75 0 0; Row Tag.Bisim 2 2 2 0 0; Row Tag.Bisim 68 75 75 0 0];
     Step 43 NullClass (Row Tag.Nullable 0 65 0 0 0)
       [Row Tag.Concat 65 2 1 0 0; Row Tag.Class 2 0 0 0 0];
     Step 44 NullClass (Row Tag.Nullable 0 70 0 0 0)
       [Row Tag.Concat 70 34 1 0 0; Row Tag.Class 34 32 32 0 0];
     Step 45 NullNeither (Row Tag.Nullable 0 80 0 0 0)
       [Row Tag.Nullable 0 65 0 0 0; Row Tag.Nullable 0 70 0 0 0; Row Tag.Union 80 65 70 0 0];
     Step 46 DerOutside (Row Tag.Derivative 0 65 0 0 1)
       [Row Tag.Table 0 0 0 0 1; Row Tag.Concat 65 2 1 0 0; Row Tag.Class 2 0 0 0 0];
     Step 47 DerInside (Row Tag.Derivative 0 65 1 1 2)
       [Row Tag.Table 0 0 1 1 2; Row Tag.Concat 65 2 1 0 0; Row Tag.Class 2 0 0 0 0];
     Step 48 DerInside (Row Tag.Derivative 0 70 1 0 2)
       [Row Tag.Table 0 32 1 0 2; Row Tag.Concat 70 34 1 0 0; Row Tag.Class 34 32 32 0 0];
     Step 49 DerSecond (Row Tag.Derivative 0 80 1 0 1)
       [Row Tag.Derivative 0 65 0 0 1; Row Tag.Derivative 0 70 1 0 2; Row Tag.Union 80 65 70 0 0];
     Step 50 DerBoth (Row Tag.Derivative 0 80 1 1 2)
       [Row Tag.Derivative 0 65 1 1 2; Row Tag.Derivative 0 70 1 0 2; Row Tag.Union 80 65 70 0 0];
     Step 51 DerJoin (Row Tag.Derivative 0 80 1 0 2)
       [Row Tag.Derivative 0 80 1 0 1; Row Tag.Derivative 0 80 1 1 2];
     Step 52 AgreeFirst (Row Tag.Agree 0 80 70 0 2)
       [Row Tag.Derivative 0 80 1 0 2; Row Tag.Derivative 0 70 1 0 2; Row Tag.Bisim 0 1 1 0 0];
     Step 53 BisimClose (Row Tag.Bisim 0 80 70 0 0)
       [Row Tag.Nullable 0 80 0 0 0; Row Tag.Nullable 0 70 0 0 0; Row Tag.Agree 0 80 70 0 2];
     Step 54 BisimRefl (Row Tag.Bisim 0 1 1 0 0)
       [];
     Step 55 CatUnion (Row Tag.Concat 80 81 1 0 0)
       [Row Tag.Union 81 2 34 0 0; Row Tag.Concat 65 2 1 0 0; Row Tag.Concat 70 34 1 0 0; Row Tag.Union 80 65 70 0 0];
     Step 56 BisimNormal (Row Tag.Bisim 0 81 34 0 0)
       [Row Tag.Concat 80 81 1 0 0; Row Tag.Concat 70 34 1 0 0; Row Tag.Bisim 0 80 70 0 0];
     Step 57 WithinBisim (Row Tag.Bisim 2 34 34 0 0)
       [Row Tag.Union 81 2 34 0 0; Row Tag.Bisim 0 81 34 0 0];
     Step 58 WithinRefl (Row Tag.Bisim 72 72 72 0 0)
       [];
     Step 59 WithinConcat (Row Tag.Bisim 78 73 73 0 0)
       [Row Tag.Concat 78 2 72 0 0; Row Tag.Concat 73 34 72 0 0; Row Tag.Bisim 2 34 34 0 0; Row Tag.Bisim 72 72 72 0 0];
     Step 60 OrSwap (Row Tag.Union 72 65 73 0 0)
       [Row Tag.Union 72 73 65 0 0];
     Step 61 WithinRefl (Row Tag.Bisim 65 65 65 0 0)
       [];
     Step 62 WithinBoth (Row Tag.Bisim 79 72 72 0 0)
       [Row Tag.Union 79 65 78 0 0; Row Tag.Union 72 65 73 0 0; Row Tag.Bisim 65 65 65 0 0; Row Tag.Bisim 78 73 73 0 0];
     Step 63 WithinTrans (Row Tag.Bisim 69 72 72 0 0)
       [Row Tag.Bisim 69 79 79 0 0; Row Tag.Bisim 79 72 72 0 0];
     Step 64 BisimWithin (Row Tag.Bisim 0 77 72 0 0)
       [Row Tag.Union 77 69 72 0 0; Row Tag.Bisim 69 72 72 0 0];
     Step 65 CatUnion (Row Tag.Concat 77 64 1 0 0)
       [Row Tag.Union 64 6 37 0 0; Row Tag.Concat 69 6 1 0 0; Row Tag.Concat 72 37 1 0 0; Row Tag.Union 77 69 72 0 0];
     Step 66 BisimNormal (Row Tag.Bisim 0 64 37 0 0)
       [Row Tag.Concat 77 64 1 0 0; Row Tag.Concat 72 37 1 0 0; Row Tag.Bisim 0 77 72 0 0];
     Step 67 ContraBisim (Row Tag.Bottom 0 0 0 0 0)
       [Row Tag.Unequal 0 64 37 0 0; Row Tag.Bisim 0 64 37 0 0]]
|}.

(* "ab" and "[a-c]{1,20}" *)
Definition membership : tables := {|
  about := {| claim := Claim.Member; left_side := {|
    root := 4;
    rows :=
      [Node.Class 0; Node.Class 1; Node.Concat 2 3; Node.Concat 1 1; Node.Concat 1 1;
       Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1;
       Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1;
       Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1;
       Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1;
       Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1];
    ranges := [Range 0 97%N 98%N; Range 1 98%N 99%N] |}; right_side := {|
    root := 40;
    rows :=
      [Node.Class 0; Node.Union 2 1; Node.Concat 2 3; Node.Union 4 1; Node.Concat 2 5;
       Node.Union 6 1; Node.Concat 2 7; Node.Union 8 1; Node.Concat 2 9; Node.Union 10 1;
       Node.Concat 2 11; Node.Union 12 1; Node.Concat 2 13; Node.Union 14 1; Node.Concat 2 15;
       Node.Union 16 1; Node.Concat 2 17; Node.Union 18 1; Node.Concat 2 19; Node.Union 20 1;
       Node.Concat 2 21; Node.Union 22 1; Node.Concat 2 23; Node.Union 24 1; Node.Concat 2 25;
       Node.Union 26 1; Node.Concat 2 27; Node.Union 28 1; Node.Concat 2 29; Node.Union 30 1;
       Node.Concat 2 31; Node.Union 32 1; Node.Concat 2 33; Node.Union 34 1; Node.Concat 2 35;
       Node.Union 36 1; Node.Concat 2 37; Node.Union 38 1; Node.Concat 2 39; Node.Concat 1 1;
       Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1;
       Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1;
       Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1;
       Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1; Node.Concat 1 1;
       Node.Concat 1 1; Node.Concat 1 1];
    ranges := [Range 0 97%N 100%N] |} |};
  letters := {|
    letter_count := 3;
    intervals := [(0%N, 3); (97%N, 2); (98%N, 1); (99%N, 0); (100%N, 3)];
    columns := [[0]; [65; 0]; [64; 0]] |};
  added_terms :=
      [Node.Concat 2 1; Node.Union 97 1; Node.Concat 2 98; Node.Union 99 1; Node.Concat 2 100;
       Node.Union 101 1; Node.Concat 2 102; Node.Union 103 1; Node.Concat 2 104; Node.Union 105 1;
       Node.Concat 2 106; Node.Union 107 1; Node.Concat 2 108; Node.Union 109 1; Node.Concat 2 110;
       Node.Union 111 1; Node.Concat 2 112; Node.Union 113 1; Node.Concat 2 114; Node.Union 115 1;
       Node.Concat 2 116; Node.Union 117 1; Node.Concat 2 118; Node.Union 119 1; Node.Concat 2 120;
       Node.Union 121 1; Node.Concat 2 122; Node.Union 123 1; Node.Concat 2 124; Node.Union 125 1;
       Node.Concat 2 126; Node.Union 127 1; Node.Concat 2 128; Node.Union 129 1; Node.Concat 2 130;
       Node.Union 131 1; Node.Concat 2 132; Node.Union 133 1; Node.Concat 2 134; Node.Concat 67 1;
       Node.Concat 66 136; Node.Union 137 135; Node.Union 136 134];
  steps :=
    [Step 0 Assume (Row Tag.Unequal 0 96 40 0 0)
       [];
     Step 1 CatBlank (Row Tag.Concat 1 1 1 0 0)
       [];
     Step 2 CatUnion (Row Tag.Concat 98 3 1 0 0)
       [Row Tag.Union 3 2 1 0 0; Row Tag.Concat 97 2 1 0 0; Row Tag.Concat 1 1 1 0 0; Row Tag.Union 98 97 1 0 0];
     Step 3 CatConcat (Row Tag.Concat 99 4 1 0 0)
       [Row Tag.Concat 4 2 3 0 0; Row Tag.Concat 98 3 1 0 0; Row Tag.Concat 99 2 98 0 0];
     Step 4 CatUnion (Row Tag.Concat 100 5 1 0 0)
       [Row Tag.Union 5 4 1 0 0; Row Tag.Concat 99 4 1 0 0; Row Tag.Concat 1 1 1 0 0; Row Tag.Union 100 99 1 0 0];
     Step 5 CatConcat (Row Tag.Concat 101 6 1 0 0)
       [Row Tag.Concat 6 2 5 0 0; Row Tag.Concat 100 5 1 0 0; Row Tag.Concat 101 2 100 0 0];
     Step 6 CatUnion (Row Tag.Concat 102 7 1 0 0)
       [Row Tag.Union 7 6 1 0 0; Row Tag.Concat 101 6 1 0 0; Row Tag.Concat 1 1 1 0 0; Row Tag.Union 102 101 1 0 0];
     Step 7 CatConcat (Row Tag.Concat 103 8 1 0 0)
       [Row Tag.Concat 8 2 7 0 0; Row Tag.Concat 102 7 1 0 0; Row Tag.Concat 103 2 102 0 0];
     Step 8 CatUnion (Row Tag.Concat 104 9 1 0 0)
       [Row Tag.Union 9 8 1 0 0; Row Tag.Concat 103 8 1 0 0; Row Tag.Concat 1 1 1 0 0; Row Tag.Union 104 103 1 0 0];
     Step 9 CatConcat (Row Tag.Concat 105 10 1 0 0)
       [Row Tag.Concat 10 2 9 0 0; Row Tag.Concat 104 9 1 0 0; Row Tag.Concat 105 2 104 0 0];
     Step 10 CatUnion (Row Tag.Concat 106 11 1 0 0)
       [Row Tag.Union 11 10 1 0 0; Row Tag.Concat 105 10 1 0 0; Row Tag.Concat 1 1 1 0 0; Row Tag.Union 106 105 1 0 0];
     Step 11 CatConcat (Row Tag.Concat 107 12 1 0 0)
       [Row Tag.Concat 12 2 11 0 0; Row Tag.Concat 106 11 1 0 0; Row Tag.Concat 107 2 106 0 0];
     Step 12 CatUnion (Row Tag.Concat 108 13 1 0 0)
       [Row Tag.Union 13 12 1 0 0; Row Tag.Concat 107 12 1 0 0; Row Tag.Concat 1 1 1 0 0; Row Tag.Union 108 107 1 0 0];
     Step 13 CatConcat (Row Tag.Concat 109 14 1 0 0)
       [Row Tag.Concat 14 2 13 0 0; Row Tag.Concat 108 13 1 0 0; Row Tag.Concat 109 2 108 0 0];
     Step 14 CatUnion (Row Tag.Concat 110 15 1 0 0)
       [Row Tag.Union 15 14 1 0 0; Row Tag.Concat 109 14 1 0 0; Row Tag.Concat 1 1 1 0 0; Row Tag.Union 110 109 1 0 0];
     Step 15 CatConcat (Row Tag.Concat 111 16 1 0 0)
       [Row Tag.Concat 16 2 15 0 0; Row Tag.Concat 110 15 1 0 0; Row Tag.Concat 111 2 110 0 0];
     Step 16 CatUnion (Row Tag.Concat 112 17 1 0 0)
       [Row Tag.Union 17 16 1 0 0; Row Tag.Concat 111 16 1 0 0; Row Tag.Concat 1 1 1 0 0; Row Tag.Union 112 111 1 0 0];
     Step 17 CatConcat (Row Tag.Concat 113 18 1 0 0)
       [Row Tag.Concat 18 2 17 0 0; Row Tag.Concat 112 17 1 0 0; Row Tag.Concat 113 2 112 0 0];
     Step 18 CatUnion (Row Tag.Concat 114 19 1 0 0)
       [Row Tag.Union 19 18 1 0 0; Row Tag.Concat 113 18 1 0 0; Row Tag.Concat 1 1 1 0 0; Row Tag.Union 114 113 1 0 0];
     Step 19 CatConcat (Row Tag.Concat 115 20 1 0 0)
       [Row Tag.Concat 20 2 19 0 0; Row Tag.Concat 114 19 1 0 0; Row Tag.Concat 115 2 114 0 0];
     Step 20 CatUnion (Row Tag.Concat 116 21 1 0 0)
       [Row Tag.Union 21 20 1 0 0; Row Tag.Concat 115 20 1 0 0; Row Tag.Concat 1 1 1 0 0; Row Tag.Union 116 115 1 0 0];
     Step 21 CatConcat (Row Tag.Concat 117 22 1 0 0)
       [Row Tag.Concat 22 2 21 0 0; Row Tag.Concat 116 21 1 0 0; Row Tag.Concat 117 2 116 0 0];
     Step 22 CatUnion (Row Tag.Concat 118 23 1 0 0)
       [Row Tag.Union 23 22 1 0 0; Row Tag.Concat 117 22 1 0 0; Row Tag.Concat 1 1 1 0 0; Row Tag.Union 118 117 1 0 0];
     Step 23 CatConcat (Row Tag.Concat 119 24 1 0 0)
       [Row Tag.Concat 24 2 23 0 0; Row Tag.Concat 118 23 1 0 0; Row Tag.Concat 119 2 118 0 0];
     Step 24 CatUnion (Row Tag.Concat 120 25 1 0 0)
       [Row Tag.Union 25 24 1 0 0; Row Tag.Concat 119 24 1 0 0; Row Tag.Concat 1 1 1 0 0; Row Tag.Union 120 119 1 0 0];
     Step 25 CatConcat (Row Tag.Concat 121 26 1 0 0)
       [Row Tag.Concat 26 2 25 0 0; Row Tag.Concat 120 25 1 0 0; Row Tag.Concat 121 2 120 0 0];
     Step 26 CatUnion (Row Tag.Concat 122 27 1 0 0)
       [Row Tag.Union 27 26 1 0 0; Row Tag.Concat 121 26 1 0 0; Row Tag.Concat 1 1 1 0 0; Row Tag.Union 122 121 1 0 0];
     Step 27 CatConcat (Row Tag.Concat 123 28 1 0 0)
       [Row Tag.Concat 28 2 27 0 0; Row Tag.Concat 122 27 1 0 0; Row Tag.Concat 123 2 122 0 0];
     Step 28 CatUnion (Row Tag.Concat 124 29 1 0 0)
       [Row Tag.Union 29 28 1 0 0; Row Tag.Concat 123 28 1 0 0; Row Tag.Concat 1 1 1 0 0; Row Tag.Union 124 123 1 0 0];
     Step 29 CatConcat (Row Tag.Concat 125 30 1 0 0)
       [Row Tag.Concat 30 2 29 0 0; Row Tag.Concat 124 29 1 0 0; Row Tag.Concat 125 2 124 0 0];
     Step 30 CatUnion (Row Tag.Concat 126 31 1 0 0)
       [Row Tag.Union 31 30 1 0 0; Row Tag.Concat 125 30 1 0 0; Row Tag.Concat 1 1 1 0 0; Row Tag.Union 126 125 1 0 0];
     Step 31 CatConcat (Row Tag.Concat 127 32 1 0 0)
       [Row Tag.Concat 32 2 31 0 0; Row Tag.Concat 126 31 1 0 0; Row Tag.Concat 127 2 126 0 0];
     Step 32 CatUnion (Row Tag.Concat 128 33 1 0 0)
       [Row Tag.Union 33 32 1 0 0; Row Tag.Concat 127 32 1 0 0; Row Tag.Concat 1 1 1 0 0; Row Tag.Union 128 127 1 0 0];
     Step 33 CatConcat (Row Tag.Concat 129 34 1 0 0)
       [Row Tag.Concat 34 2 33 0 0; Row Tag.Concat 128 33 1 0 0; Row Tag.Concat 129 2 128 0 0];
     Step 34 CatUnion (Row Tag.Concat 130 35 1 0 0)
       [Row Tag.Union 35 34 1 0 0; Row Tag.Concat 129 34 1 0 0; Row Tag.Concat 1 1 1 0 0; Row Tag.Union 130 129 1 0 0];
     Step 35 CatConcat (Row Tag.Concat 131 36 1 0 0)
       [Row Tag.Concat 36 2 35 0 0; Row Tag.Concat 130 35 1 0 0; Row Tag.Concat 131 2 130 0 0];
     Step 36 CatUnion (Row Tag.Concat 132 37 1 0 0)
       [Row Tag.Union 37 36 1 0 0; Row Tag.Concat 131 36 1 0 0; Row Tag.Concat 1 1 1 0 0; Row Tag.Union 132 131 1 0 0];
     Step 37 CatConcat (Row Tag.Concat 133 38 1 0 0)
       [Row Tag.Concat 38 2 37 0 0; Row Tag.Concat 132 37 1 0 0; Row Tag.Concat 133 2 132 0 0];
     Step 38 CatUnion (Row Tag.Concat 134 39 1 0 0)
       [Row Tag.Union 39 38 1 0 0; Row Tag.Concat 133 38 1 0 0; Row Tag.Concat 1 1 1 0 0; Row Tag.Union 134 133 1 0 0];
     Step 39 CatConcat (Row Tag.Concat 135 40 1 0 0)
       [Row Tag.Concat 40 2 39 0 0; Row Tag.Concat 134 39 1 0 0; Row Tag.Concat 135 2 134 0 0];
     Step 40 CatConcat (Row Tag.Concat 137 68 1 0 0)
       [Row Tag.Concat 68 66 67 0 0; Row Tag.Concat 136 67 1 0 0; Row Tag.Concat 137 66 136 0 0];
     Step 41 CatUnion (Row Tag.Concat 138 96 1 0 0)
       [Row Tag.Union 96 68 40 0 0; Row Tag.Concat 137 68 1 0 0; Row Tag.Concat 135 40 1 0 0; Row Tag.Union 138 137 135 0 0];
     Step 42 DerOutside (Row Tag.Derivative 0 137 0 0 2)
       [Row Tag.Table 0 64 0 0 2; Row Tag.Concat 137 66 136 0 0; Row Tag.Class 66 64 64 0 0];
     Step 43 DerInside (Row Tag.Derivative 0 137 136 2 3)
       [Row Tag.Table 0 64 1 2 3; Row Tag.Concat 137 66 136 0 0; Row Tag.Class 66 64 64 0 0];
     Step 44 DerInside (Row Tag.Derivative 0 135 134 0 3)
       [Row Tag.Table 0 0 1 0 3; Row Tag.Concat 135 2 134 0 0; Row Tag.Class 2 0 0 0 0];
     Step 45 DerSecond (Row Tag.Derivative 0 138 134 0 2)
       [Row Tag.Derivative 0 137 0 0 2; Row Tag.Derivative 0 135 134 0 3; Row Tag.Union 138 137 135 0 0];
     Step 46 DerUnion (Row Tag.Derivative 0 138 139 2 3)
       [Row Tag.Derivative 0 137 136 2 3; Row Tag.Derivative 0 135 134 0 3; Row Tag.Union 138 137 135 0 0; Row Tag.Union 139 136 134 0 0];
     Step 47 DerOutside (Row Tag.Derivative 0 136 0 0 1)
       [Row Tag.Table 0 65 0 0 1; Row Tag.Concat 136 67 1 0 0; Row Tag.Class 67 65 64 0 0];
     Step 48 DerInside (Row Tag.Derivative 0 136 1 1 2)
       [Row Tag.Table 0 65 1 1 2; Row Tag.Concat 136 67 1 0 0; Row Tag.Class 67 65 64 0 0];
     Step 49 DerOutside (Row Tag.Derivative 0 136 0 2 3)
       [Row Tag.Table 0 65 0 2 3; Row Tag.Concat 136 67 1 0 0; Row Tag.Class 67 65 64 0 0];
     Step 50 DerInside (Row Tag.Derivative 0 133 132 0 3)
       [Row Tag.Table 0 0 1 0 3; Row Tag.Concat 133 2 132 0 0; Row Tag.Class 2 0 0 0 0];
     Step 51 DerBlank (Row Tag.Derivative 0 1 0 0 3)
       [];
     Step 52 DerFirst (Row Tag.Derivative 0 134 132 0 3)
       [Row Tag.Derivative 0 133 132 0 3; Row Tag.Derivative 0 1 0 0 3; Row Tag.Union 134 133 1 0 0];
     Step 53 DerSecond (Row Tag.Derivative 0 139 132 0 1)
       [Row Tag.Derivative 0 136 0 0 1; Row Tag.Derivative 0 134 132 0 3; Row Tag.Union 139 136 134 0 0];
     Step 54 OrSelf (Row Tag.Union 1 1 1 0 0)
       [];
     Step 55 OrSecond (Row Tag.Union 132 1 132 0 0)
       [Row Tag.Union 132 131 1 0 0; Row Tag.Union 1 1 1 0 0; Row Tag.Union 132 131 1 0 0];
     Step 56 DerUnion (Row Tag.Derivative 0 139 132 1 2)
       [Row Tag.Derivative 0 136 1 1 2; Row Tag.Derivative 0 134 132 0 3; Row Tag.Union 139 136 134 0 0; Row Tag.Union 132 1 132 0 0];
     Step 57 DerJoin (Row Tag.Derivative 0 139 132 0 2)
       [Row Tag.Derivative 0 139 132 0 1; Row Tag.Derivative 0 139 132 1 2];
     Step 58 DerSecond (Row Tag.Derivative 0 139 132 2 3)
       [Row Tag.Derivative 0 136 0 2 3; Row Tag.Derivative 0 134 132 0 3; Row Tag.Union 139 136 134 0 0];
     Step 59 DerJoin (Row Tag.Derivative 0 139 132 0 3)
       [Row Tag.Derivative 0 139 132 0 2; Row Tag.Derivative 0 139 132 2 3];
     Step 60 NullClass (Row Tag.Nullable 0 137 0 0 0)
       [Row Tag.Concat 137 66 136 0 0; Row Tag.Class 66 64 64 0 0];
     Step 61 NullClass (Row Tag.Nullable 0 135 0 0 0)
       [Row Tag.Concat 135 2 134 0 0; Row Tag.Class 2 0 0 0 0];
     Step 62 NullNeither (Row Tag.Nullable 0 138 0 0 0)
       [Row Tag.Nullable 0 137 0 0 0; Row Tag.Nullable 0 135 0 0 0; Row Tag.Union 138 137 135 0 0];
     Step 63 AgreeFirst (Row Tag.Agree 0 138 135 0 2)
       [Row Tag.Derivative 0 138 134 0 2; Row Tag.Derivative 0 135 134 0 3; Row Tag.Bisim 0 134 134 0 0];
     Step 64 AgreeNext (Row Tag.Agree 0 138 135 2 3)
       [Row Tag.Derivative 0 138 139 2 3; Row Tag.Derivative 0 135 134 0 3; Row Tag.Bisim 0 139 134 0 0; Row Tag.Agree 0 138 135 0 2];
     Step 65 BisimClose (Row Tag.Bisim 0 138 135 0 0)
       [Row Tag.Nullable 0 138 0 0 0; Row Tag.Nullable 0 135 0 0 0; Row Tag.Agree 0 138 135 2 3];
     Step 66 NullBlank (Row Tag.Nullable 0 1 1 0 0)
       [];
     Step 67 NullSecond (Row Tag.Nullable 0 134 1 0 0)
       [Row Tag.Nullable 0 1 1 0 0; Row Tag.Union 134 133 1 0 0];
     Step 68 NullSecond (Row Tag.Nullable 0 139 1 0 0)
       [Row Tag.Nullable 0 134 1 0 0; Row Tag.Union 139 136 134 0 0];
     Step 69 AgreeFirst (Row Tag.Agree 0 139 134 0 3)
       [Row Tag.Derivative 0 139 132 0 3; Row Tag.Derivative 0 134 132 0 3; Row Tag.Bisim 0 132 132 0 0];
     Step 70 BisimClose (Row Tag.Bisim 0 139 134 0 0)
       [Row Tag.Nullable 0 139 1 0 0; Row Tag.Nullable 0 134 1 0 0; Row Tag.Agree 0 139 134 0 3];
     Step 71 BisimRefl (Row Tag.Bisim 0 132 132 0 0)
       [];
     Step 72 BisimRefl (Row Tag.Bisim 0 134 134 0 0)
       [];
     Step 73 BisimNormal (Row Tag.Bisim 0 96 40 0 0)
       [Row Tag.Concat 138 96 1 0 0; Row Tag.Concat 135 40 1 0 0; Row Tag.Bisim 0 138 135 0 0];
     Step 74 ContraBisim (Row Tag.Bottom 0 0 0 0 0)
       [Row Tag.Unequal 0 96 40 0 0; Row Tag.Bisim 0 96 40 0 0]]
|}.
