//! Puts the fields of a type of the user's together again as the values of its pattern's items.
//!
//! `(keys "=" values)*` fills two lists from one list of pairs. No bottom-up state could undo that,
//! so it is undone while the value is described, and the automaton sees only the pairs.

use super::data::Data;
use super::recipe::{Layout, Recipe};
use super::shape::Kind;
use super::terms::Datum;
use derivant_engine::grammar::ProductionId;
use smallvec::SmallVec;

/// Values by the number of their field.
type Fields = SmallVec<[(usize, Datum); 4]>;

/// The items of one field, in a zip.
struct Column {
    field: usize,
    items: Vec<Datum>,
    is_flattened: bool,
    first_row: usize,
}

impl Data<'_> {
    /// A struct or a variant, from its fields.
    pub fn variant(&mut self, variant: u32, fields: &[Datum]) -> Datum {
        if self.is_idle() {
            return Datum::ANY;
        }
        let variant = self.linked(variant);
        let datum = match self.cache.places.packed_by(variant) {
            Some(production) => packed_variant(self, production, fields),
            None => self.add(Kind::Node(variant), fields),
        };
        if !self.is_idle() && !self.cache.automaton.is_derivable(self.terms.shape(datum)) {
            self.failures.variant.get_or_insert(variant);
        }
        datum
    }
}

/// The term for a variant that `production` fills.
fn packed_variant(data: &mut Data<'_>, production: ProductionId, fields: &[Datum]) -> Datum {
    let fields: Fields = fields.iter().copied().enumerate().collect();
    let packed = Packer { data, production }.items(&fields);
    packed.unwrap_or_else(|| data.add(Kind::Either, &[]))
}

struct Packer<'a, 'v> {
    data: &'a mut Data<'v>,
    production: ProductionId,
}

impl Packer<'_, '_> {
    /// `None` if fields that come together have different lengths.
    fn items(&mut self, fields: &Fields) -> Option<Datum> {
        let Recipe::Fields(_, items) = self.data.cache.places.recipe(self.production) else {
            return None;
        };
        let packed = items.iter().map(|&(layout, _)| self.pack(layout, fields));
        let packed: SmallVec<[Datum; 4]> = packed.collect::<Option<_>>()?;
        Some(self.data.add(Kind::Packed(self.production), &packed))
    }

    fn pack(&mut self, layout: Layout, fields: &Fields) -> Option<Datum> {
        match layout {
            // A list of one field is its own zip.
            Layout::Field(field) | Layout::Zip(&Layout::Field(field)) => {
                let &(_, datum) = fields.iter().find(|&&(held, _)| held == field)?;
                Some(self.unflattened(datum))
            }
            Layout::Tuple(parts) => {
                let parts = parts.iter().map(|&part| self.pack(part, fields));
                let parts: SmallVec<[Datum; 4]> = parts.collect::<Option<_>>()?;
                Some(self.data.tuple(&parts))
            }
            Layout::Zip(&row) => self.zip(row, fields),
            Layout::Choice(_, &inner) => {
                let value = self.pack(inner, fields)?;
                Some(self.choice(inner, value))
            }
        }
    }

    /// A choice is a rule of its own. Each of its productions that fits packs the fields its way.
    fn choice(&mut self, layout: Layout, value: Datum) -> Datum {
        let mut packed = SmallVec::<[Datum; 2]>::new();
        for &production in self.data.cache.places.choices(self.production).iter() {
            let Recipe::Fields(&pattern, _) = self.data.cache.places.recipe(production) else {
                continue;
            };
            let mut fields = Fields::new();
            if self.unpack(pattern, value, &mut fields)
                && fields.iter().all(|&(field, _)| layout.holds(field))
            {
                packed.extend(
                    Packer {
                        data: self.data,
                        production,
                    }
                    .items(&fields),
                );
            }
        }
        match packed[..] {
            [only] => only,
            _ => self.data.add(Kind::Either, &packed),
        }
    }

    /// Whether the value of a choice fits one of its ways. Collects the fields that it has there.
    fn unpack(&self, pattern: Recipe, value: Datum, fields: &mut Fields) -> bool {
        let part = |index| self.data.terms.part(value, index);
        let shape = self
            .data
            .cache
            .automaton
            .shape(self.data.terms.shape(value));
        match (pattern, shape.kind) {
            (Recipe::Field(field), _) => {
                fields.push((field, value));
                true
            }
            (Recipe::Tuple(patterns), Kind::Tuple) if patterns.len() == shape.parts.len() => {
                (0..patterns.len()).all(|index| self.unpack(patterns[index], part(index), fields))
            }
            (Recipe::Some(&inner), Kind::One) => self.unpack(inner, part(0), fields),
            (Recipe::None, Kind::Empty) => true,
            _ => false,
        }
    }

    fn zip(&mut self, row: Layout, fields: &Fields) -> Option<Datum> {
        let columns = self.columns(row, fields);
        let filled = columns.iter().filter(|column| !column.items.is_empty());
        let rows = filled
            .map(|column| column.first_row + column.items.len())
            .max()
            .unwrap_or(0);
        if columns
            .iter()
            .any(|column| column.items.len() != rows && !column.is_flattened)
        {
            return None;
        }
        let mut list = None;
        for at in 0..rows {
            let mut cells = Fields::new();
            for column in &columns {
                let item = at
                    .checked_sub(column.first_row)
                    .and_then(|at| column.items.get(at));
                cells.push((
                    column.field,
                    item.copied().unwrap_or_else(|| self.padding()),
                ));
            }
            let item = self.pack(row, &cells)?;
            list = Some(self.data.append(list, item));
        }
        Some(list.unwrap_or_else(|| self.data.add(Kind::Empty, &[])))
    }

    fn columns(&self, row: Layout, fields: &Fields) -> SmallVec<[Column; 2]> {
        let column = |&(field, list): &(usize, Datum)| Column {
            field,
            items: self.items_of(self.unflattened(list)),
            is_flattened: self.data.kind(list) == Kind::Flattened,
            first_row: 0,
        };
        let held = fields.iter().filter(|&&(field, _)| row.holds(field));
        let mut columns: SmallVec<[Column; 2]> = held.map(column).collect();
        for at in 0..columns.len() {
            let flattened_len = |field| {
                let column = columns.iter().find(|c| c.field == field && c.is_flattened);
                column.map_or(0, |column| column.items.len())
            };
            if columns[at].is_flattened {
                columns[at].first_row = row.first_row(columns[at].field, &flattened_len);
            }
        }
        columns
    }

    /// What a flattened field has in the rows that others fill.
    fn padding(&mut self) -> Datum {
        let empty = self.data.add(Kind::Empty, &[]);
        self.data.flattened(empty)
    }

    fn unflattened(&self, datum: Datum) -> Datum {
        if self.data.kind(datum) == Kind::Flattened {
            self.data.terms.part(datum, 0)
        } else {
            datum
        }
    }

    fn items_of(&self, mut list: Datum) -> Vec<Datum> {
        let mut items = Vec::new();
        while self.data.kind(list) == Kind::Many {
            items.push(self.data.terms.part(list, 1));
            list = self.data.terms.part(list, 0);
        }
        if self.data.kind(list) == Kind::One {
            items.push(self.data.terms.part(list, 0));
        }
        items.reverse();
        items
    }
}
