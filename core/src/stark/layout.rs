//! A table as Plonky3 sees it: with the columns that mask its look-up sum, and with all messages on one bus.

use std::borrow::Cow;

use p3_air::{AirBuilder, BaseAir, WindowAccess};
use p3_field::PrimeCharacteristicRing;
use p3_lookup::{Count, InteractionBuilder, Lookups};

use super::parameters::{EXT, Ext};
use crate::air::{Air, Column, MAX_DEGREE, Message, Node, NodeId, Role, Rows, Table, Val};

/// Each table's look-up sum is public. To hide it, the table sends a random tuple on bus 0 and receives that of the
/// next table. These last columns hold a tuple and its count. They need no constraint, since no `Air` uses that bus.
pub(super) const MASK_COLUMNS: usize = EXT + 1;

/// A message on the common bus.
#[derive(Clone)]
pub(super) struct Entry {
    pub fields: Vec<NodeId>,
    /// The last field. It holds the bus and the number of fields, so that zeros in front make no two tuples equal.
    pub tag: Val,
    pub count: NodeId,
    pub role: Role,
}

impl Entry {
    fn new(bus: u32, role: Role, fields: Vec<NodeId>, count: NodeId) -> Self {
        assert!(bus < 1 << 16 && fields.len() < 1 << 8);
        Self { tag: Val::from_u32(bus << 8 | fields.len() as u32), fields, count, role }
    }
}

#[derive(Clone)]
pub(super) struct Layout<'a> {
    pub table: &'a Table<'a>,
    /// The `Air`'s nodes, and then one for each of the mask's columns.
    pub nodes: Vec<Node>,
    /// The messages of a group share one column, which holds the sum of their fractions.
    pub groups: Vec<Vec<Entry>>,
    /// The length to which all tuples of the proof are padded.
    pub tuple_length: usize,
}

impl<'a> Layout<'a> {
    pub fn of_all(tables: &'a [Table<'a>]) -> Vec<Self> {
        let messages = tables.iter().flat_map(|table| &table.air.messages);
        // An offer's count is any field element. As −1, it would swallow a sent message that nothing receives.
        let buses = |role| {
            messages.clone().filter(move |message| message.role == role).map(|message| message.bus.number)
        };
        let is_mixed = buses(Role::Offer).any(|offered| buses(Role::Send).any(|sent| sent == offered));
        assert!(!is_mixed, "no bus has both sends and offers");
        let most_fields = messages.map(|message| message.fields.len()).fold(EXT, usize::max);
        tables.iter().map(|table| Self::new(table, most_fields + 1)).collect()
    }

    fn new(table: &'a Table<'a>, tuple_length: usize) -> Self {
        let air = table.air;
        let mask_cells = (0..MASK_COLUMNS).map(|place| Node::Cell(Column(air.columns.len() + place)));
        let mask_node = |place| NodeId(air.nodes.len() + place);
        let entry = |message: Option<&Message>| match message {
            Some(Message { bus, role, fields, count }) => {
                assert_ne!(bus.number, 0, "the masks have bus 0");
                Entry::new(bus.number, *role, fields.clone(), *count)
            }
            None => Entry::new(0, Role::Offer, (0..EXT).map(mask_node).collect(), mask_node(EXT)),
        };
        Self {
            table,
            nodes: air.nodes.iter().copied().chain(mask_cells).collect(),
            groups: groups(air).into_iter().map(|group| group.into_iter().map(entry).collect()).collect(),
            tuple_length,
        }
    }

    /// The groups in Plonky3's form.
    pub fn lookups(&self) -> Lookups<Val> {
        // Plonky3 adds messages to a column while the closure's answer is within the limit.
        let limit = 0;
        Lookups::from_air::<Ext, _>(self).pack_same_bus_with_degree(limit, |column| {
            // A column that is being filled still has the number of its first message.
            let mut ends = self.groups.iter().scan(0, |end, group| {
                *end += group.len();
                Some(*end)
            });
            let end = ends.find(|&end| end > column.column).unwrap_or(0);
            (column.column + column.elements.len()).saturating_sub(end)
        })
    }
}

/// Puts the messages into the fewest groups. `None` stands for the mask.
///
/// A group's constraint multiplies its column by all of its tuples. So it can hold three linear tuples, or a linear
/// and a quadratic one.
fn groups(air: &Air) -> Vec<Vec<Option<&Message>>> {
    let degrees = air.degrees();
    let is_linear = |message: &Option<&Message>| {
        message.is_none_or(|message| message.fields.iter().all(|field| degrees[field.0] <= 1))
    };
    let (mut linear, quadratic): (Vec<_>, Vec<_>) =
        air.messages.iter().map(Some).chain([None]).partition(is_linear);
    let mut groups: Vec<Vec<_>> =
        quadratic.into_iter().map(|message| linear.pop().into_iter().chain([message]).collect()).collect();
    groups.extend(linear.chunks(MAX_DEGREE - 1).map(<[_]>::to_vec));
    groups
}

/// The columns of a table's trace, with the mask's.
pub(super) fn trace_width(air: &Air) -> usize {
    air.columns.len() + MASK_COLUMNS
}

/// The columns of a table's running sum and of its groups, each of which takes [`EXT`] columns.
pub(super) fn lookup_width(air: &Air) -> usize {
    (1 + groups(air).len()) * EXT
}

impl BaseAir<Val> for Layout<'_> {
    fn width(&self) -> usize {
        trace_width(self.table.air)
    }

    fn num_periodic_columns(&self) -> usize {
        self.table.public.len()
    }

    fn periodic_columns(&self) -> Cow<'_, [Vec<Val>]> {
        Cow::Borrowed(&self.table.public)
    }

    /// Gives every table's quotient the same number of pieces, whatever its own degree.
    fn max_constraint_degree(&self) -> Option<usize> {
        Some(MAX_DEGREE)
    }
}

impl<Builder: InteractionBuilder<F = Val>> p3_air::Air<Builder> for Layout<'_> {
    fn eval(&self, builder: &mut Builder) {
        let cells = builder.main();
        let mut values: Vec<Builder::Expr> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let of = |node: NodeId| values[node.0].clone();
            values.push(match *node {
                Node::Constant(value) => value.into(),
                Node::Cell(column) => cells.current_slice()[column.0].into(),
                Node::Next(column) => cells.next_slice()[column.0].into(),
                Node::Public(column) => builder.periodic_values()[column.0].into(),
                Node::Add(a, b) => of(a) + of(b),
                Node::Sub(a, b) => of(a) - of(b),
                Node::Mul(a, b) => of(a) * of(b),
            });
        }
        let of = |node: &NodeId| values[node.0].clone();
        for constraint in &self.table.air.constraints {
            let zero = of(&constraint.zero);
            match constraint.rows {
                Rows::Every => builder.assert_zero(zero),
                Rows::First => builder.when_first_row().assert_zero(zero),
                Rows::AllButLast => builder.when_transition().assert_zero(zero),
            }
        }
        for Entry { fields, tag, count, role } in self.groups.iter().flatten() {
            let padding = vec![Builder::Expr::ZERO; self.tuple_length - 1 - fields.len()];
            let tuple = padding.into_iter().chain(fields.iter().map(of)).chain([(*tag).into()]);
            // Plonky3 checks that the bounds of all rows add up to less than the prime.
            let count = match role {
                Role::Send => Count::bounded(of(count), 1),
                Role::Receive => Count::bounded(-of(count), 1),
                Role::Offer => Count::provided(of(count)),
            };
            builder.push_interaction("all", tuple, count);
        }
    }
}
