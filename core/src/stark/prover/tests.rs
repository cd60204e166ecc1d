//! A proof hides its witness, and is the same however it is computed.

use std::collections::HashSet;

use p3_batch_stark::BatchVerifierTranscript;
use p3_field::Field;

use super::kernels::{LANES, on_each_unit, words};
use super::*;
use crate::air::{Builder, Bus, Node, NodeId, Role};
use crate::stark::layout::{Entry, MASK_COLUMNS};
use crate::stark::tests::{CONTEXT, Example, LISTED, proof_of, traces};
use crate::stark::verify;
use crate::zk::Check;

/// A proof with fixed randomness. Its look-up sums are masked only if it is asked for.
fn seeded_proof(tables: &[Table], mut traces: Vec<Trace>, threads: usize, is_masked: bool) -> Vec<u8> {
    Workers::with(threads, |workers| {
        let tools = Tools::new(tables, workers, Randomness::from_key([1; 32]));
        if is_masked {
            mask_sums(tables, &mut traces, &tools.randomness);
        }
        for (table, trace) in tables.iter().zip(&mut traces) {
            trace.columns.resize(table.air.columns.len() + MASK_COLUMNS, Val::zero_vec(table.height));
        }
        encoding::write(tables, prove_masked(&tools, &CONTEXT, tables, traces, &|_| ()))
    })
}

fn value_of(table: &Table, trace: &Trace, row: usize, node: NodeId) -> Val {
    let of = |node| value_of(table, trace, row, node);
    match table.air.nodes[node.0] {
        Node::Constant(value) => value,
        Node::Cell(column) => trace[column][row],
        Node::Next(column) => trace[column][(row + 1) % table.height],
        Node::Public(_) => unreachable!("a message reads no public column"),
        Node::Add(a, b) => of(a) + of(b),
        Node::Sub(a, b) => of(a) - of(b),
        Node::Mul(a, b) => of(a) * of(b),
    }
}

/// What anyone can do with a proof: replay its transcript, and compute each table's look-up sum under a guess of the
/// secret. Returns each table and guess for which that is the sum in the proof.
fn confirmed_guesses(tables: &[Table], bytes: &[u8]) -> Vec<(usize, u32)> {
    assert_eq!(verify(&CONTEXT, tables, bytes), Ok(()));
    let (proof, layouts) = (encoding::read(tables, bytes).unwrap(), Layout::of_all(tables));
    let mut challenger = config::challenger(&CONTEXT, tables);
    let mut transcript = BatchVerifierTranscript::<_, Val, Ext, Root>::new(&mut challenger, shape(tables));
    transcript.instance_bindings(&proof.degree_bits);
    transcript.main_phase(proof.commitments.main.clone(), &vec![[]; tables.len()]);
    let groups: Vec<_> = layouts.iter().map(Layout::lookups).collect();
    let challenges = transcript.lookup_phase(&groups, &LogUpGadget::new(), proof.lookup_pow_witness).unwrap();
    transcript.abort();

    let (alpha, beta) = (challenges[0][0], challenges[0][1]);
    let sum_of = |table: usize, guess| {
        let (layout, trace) = (&layouts[table], &traces(tables, guess)[table]);
        let fractions = |row: usize| {
            let value = |node| value_of(&tables[table], trace, row, node);
            let unmasked =
                layout.groups.iter().flatten().filter(|entry| entry.count.0 < layout.table.air.nodes.len());
            let fraction = |entry: &Entry| {
                let tuple = entry.fields.iter().map(|&field| value(field)).chain([entry.tag]);
                let fraction =
                    (alpha - tuple.fold(Ext::ZERO, |higher, field| higher * beta + field)).inverse();
                fraction * if entry.role == Role::Receive { -value(entry.count) } else { value(entry.count) }
            };
            unmasked.map(fraction).sum::<Ext>()
        };
        (0..tables[table].height).map(fractions).sum::<Ext>()
    };
    let guesses = (0..tables.len()).flat_map(|table| (0..LISTED).map(move |guess| (table, guess)));
    guesses
        .filter(|&(table, guess)| proof.lookup_terminals[table].unwrap().0 == sum_of(table, guess))
        .collect()
}

#[test]
fn the_look_up_sums_confirm_a_guess_of_the_witness_only_without_their_masks() {
    let example = Example::new();
    let tables = example.tables(&[256, 256, 256]);
    let unmasked = seeded_proof(&tables, traces(&tables, 11), 1, false);
    assert_eq!(confirmed_guesses(&tables, &unmasked), [(0, 11), (1, 11), (2, 11)]);
    assert_eq!(confirmed_guesses(&tables, &proof_of(&tables, traces(&tables, 11))), []);
}

/// With tables that are all zeros, a value that lacks its mask is zero, and a mask that is used twice repeats.
#[test]
fn nothing_that_two_proofs_show_of_empty_tables_is_zero_or_repeats() {
    let mut builder = Builder::default();
    let columns = Vec::from_iter((0..20).map(|column| builder.column(column)));
    // These fill a column of fractions, which stays zero. The sum's mask has another.
    let bus = Bus { number: 1, check: Check::new("unused") };
    columns[..3].iter().for_each(|&when| builder.receive(bus, when, Vec::new()));
    let air = builder.finish();
    let tables = [256, 512].map(|height| Table { air: &air, height, public: Vec::new() });
    let mut seen = HashSet::from([vec![Val::ZERO; EXT]]);
    for _ in 0..2 {
        let bytes = proof_of(&tables, tables.iter().map(Trace::new).collect());
        assert_eq!(verify(&CONTEXT, &tables, &bytes), Ok(()));
        let proof = encoding::read(&tables, &bytes).unwrap();
        let (random_values, fri) = &proof.opening_proof;
        let mut values: Vec<Ext> = random_values.concat().concat().concat();
        values.extend(proof.lookup_terminals.iter().flatten().map(|sum| sum.0));
        for table in &proof.opened_values.instances {
            let base = &table.base_opened_values;
            values.extend(
                [&base.trace_local, &table.permutation_local].into_iter().chain(&base.random).flatten(),
            );
        }
        for value in values {
            assert!(seen.insert(ext::weight(value).map(kernels::from_word).to_vec()));
        }
        // Two queries may hit one leaf, so a salt may repeat with its row.
        let inputs = fri.input_openings.iter().map(|tree| &tree.opening_proof.0);
        for salts in inputs.chain(fri.commit_phase_openings.iter().map(|round| &round.opening_proof.0)) {
            let distinct: HashSet<_> = salts.iter().collect();
            assert!(distinct.len() > QUERIES * 3 / 4);
            assert!(distinct.into_iter().all(|salt| seen.insert(salt.to_vec())));
        }
    }
}

/// A polynomial's mask is the upper half of its coefficients.
#[test]
fn every_coefficient_of_every_mask_is_fresh() {
    let example = Example::new();
    let tables = example.tables(&[256]);
    let tools = Workers::with(1, |workers| Tools::new(&tables, workers, Randomness::from_key([2; 32])));
    let mut matrices = tools.quotient_masks(256);
    matrices.extend([tools.mask(&Matrix::zeroed(3, 256)), tools.random(256)]);
    let mut seen = HashSet::new();
    for mask in matrices.iter().flat_map(Matrix::columns).map(|column| words(&column[256 / LANES..])) {
        assert!(mask.chunks(2).all(|pair| !pair.contains(&0) && seen.insert(pair)));
    }
    // The last columns of each matrix, and all of the random one, have no values to keep. So both halves are random.
    let (random, others) = matrices.split_last().unwrap();
    let added = others.iter().flat_map(|matrix| matrix.columns().skip(matrix.width - RANDOM_COLUMNS));
    for low in added.chain(random.columns()).map(|column| words(&column[..256 / LANES])) {
        assert!(low.chunks(2).all(|pair| !pair.contains(&0) && seen.insert(pair)));
    }
    // A generator that lost its top bit would never reach the upper half of the field.
    let upper = seen.iter().filter(|pair| pair[0] >> 30 == 1).count();
    assert!((45..55).contains(&(100 * upper / seen.len())));
}

/// With fewer random elements, a guess of a sum could be confirmed by trying them all.
#[test]
fn every_element_of_each_sums_mask_is_fresh() {
    let example = Example::new();
    let tables = example.tables(&[256, 256, 256]);
    let mut traces = traces(&tables, 0);
    mask_sums(&tables, &mut traces, &Randomness::from_key([3; 32]));
    let sent =
        traces.iter().flat_map(|trace| trace.columns.iter().rev().skip(1).take(EXT).map(|column| column[0]));
    assert_eq!(sent.chain([Val::ZERO]).collect::<HashSet<_>>().len(), tables.len() * EXT + 1);
}

#[test]
fn each_of_a_salts_thirty_bits_in_each_word_is_set_about_half_the_time() {
    let mut salts = vec![[0; SALT]; 1000];
    Randomness::from_key([4; 32]).source().salts(0, salts.as_flattened_mut());
    for (word, bit) in (0..SALT).flat_map(|word| (0..30).map(move |bit| (word, bit))) {
        assert!((400..600).contains(&salts.iter().filter(|salt| salt[word] >> bit & 1 == 1).count()));
    }
}

#[test]
#[should_panic(expected = "no bus has both sends and offers")]
fn a_bus_with_sends_and_offers_is_refused() {
    let (mut builder, bus) = (Builder::default(), Bus { number: 1, check: Check::new("mixed") });
    builder.send(bus, 1, Vec::new());
    builder.offer(bus, 1, Vec::new());
    Layout::of_all(&[Table { air: &builder.finish(), height: 256, public: Vec::new() }]);
}

/// A mask has a random value for each row, and the queries and the two points must not use them up.
#[test]
fn the_shortest_table_has_masks_enough_for_all_that_is_opened() {
    const { assert!(MIN_HEIGHT >= 2 * (QUERIES + 2 * EXT) && RANDOM_COLUMNS >= EXT && SALT * 30 >= 128) };
    let example = Example::new();
    assert!(admits(&example.tables(&[MIN_HEIGHT])) && !admits(&example.tables(&[MIN_HEIGHT / 2])));
}

#[test]
fn a_proof_is_the_same_on_all_instructions_and_on_any_number_of_threads() {
    let example = Example::new();
    let tables = example.tables(&[512, 4096, 256]);
    let proof = seeded_proof(&tables, traces(&tables, 3), 3, true);
    assert_eq!(verify(&CONTEXT, &tables, &proof), Ok(()));
    for other in on_each_unit(|| seeded_proof(&tables, traces(&tables, 3), 1, true)) {
        assert!(other == proof);
    }
}

#[test]
fn each_phase_is_reported_once_and_in_order() {
    let (example, phases) = (Example::new(), std::sync::Mutex::new(Vec::new()));
    let tables = example.tables(&[256]);
    prove(&CONTEXT, &tables, traces(&tables, 0), 2, &|phase| phases.lock().unwrap().push(phase));
    assert_eq!(phases.into_inner().unwrap(), Phase::ALL);
}

#[test]
fn the_memory_estimate_is_a_close_upper_bound() {
    let example = Example::new();
    for heights in [&[256][..], &[1 << 15, 1 << 15, 1 << 12]] {
        let tables = example.tables(heights);
        let peak = allocation_counter::measure(|| drop(proof_of(&tables, traces(&tables, 0)))).bytes_max;
        let estimate = memory_bytes(&tables);
        assert!(peak <= estimate && estimate <= peak + peak / 4 + (10 << 20), "{estimate} for {peak}");
    }
}
