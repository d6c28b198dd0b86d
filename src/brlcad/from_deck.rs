//! A deck as the objects of a database. Body 12 becomes `s12` and region 12 `r12`, as in BRL-CAD's own importer.

use glam::{DAffine3, DVec3};

use super::tree::similarity_scale;
use super::{
    BooleanTree, DatabaseBuilder, ObjectContent, PrimitiveValues, RegionCodes, RegionGroups,
    TreeLeaf, TreeOperator,
};
use crate::deck::{self, Deck, DeckRegion, DeckTerm, Dialect};
use crate::math::{Aabb, Plane};
use crate::solid::facet::{self, FacetSettings};
use crate::solid::{Region, SolidModel, Term};
use crate::text::{self, Decimal, Diagnostic, Span, limits};

/// The facets round a circle, or along a patch, of a body that only a bot can stand for.
const BOT_SEGMENTS: usize = 192;

struct DeckConverter<'a> {
    builder: &'a mut DatabaseBuilder,
    deck: &'a Deck,
    solids: &'a SolidModel,
    /// From the deck's unit.
    to_millimetres: DAffine3,
    /// What stands for each body that has been written, and whether its inside is the body's outside.
    bodies: Vec<Option<(BooleanTree, bool)>>,
    /// Two half-spaces, once a group has needed all of space to subtract from.
    everywhere: Option<BooleanTree>,
}

/// `s12` for a number, and `HULL.s` for a name.
fn object_name(name: &str, letter: char) -> String {
    if name.parse::<usize>().is_ok() {
        format!("{letter}{name}")
    } else {
        format!("{name}.{letter}")
    }
}

impl DatabaseBuilder {
    /// Adds some of a deck's regions, in the groups that their descriptions name. Its unit is so many `millimetres`.
    pub fn add_deck(
        &mut self,
        deck: &Deck,
        solids: &SolidModel,
        regions: &[usize],
        millimetres: f64,
    ) -> BooleanTree {
        let to_millimetres = DAffine3::from_scale(DVec3::splat(millimetres));
        let bodies = vec![None; deck.bodies.len()];
        let mut converter =
            DeckConverter { builder: self, deck, solids, to_millimetres, bodies, everywhere: None };
        // BRL-CAD would not distort radii, so a copy that is not similar to its model has bodies of its own.
        let copy_of = |index: usize| {
            deck.regions[index].copy_of.filter(|copy| similarity_scale(&copy.map.matrix3).is_some())
        };
        let mut models = vec![None; deck.regions.len()];
        for copy in regions.iter().filter_map(|&index| copy_of(index)) {
            let original = &deck.regions[copy.original];
            models[copy.original].get_or_insert_with(|| {
                let tree = converter.tree(original);
                converter.builder.add_group(&object_name(&original.name, 'c'), tree)
            });
        }
        let mut groups = RegionGroups::default();
        for &index in regions {
            let region = &deck.regions[index];
            let (original, map) = copy_of(index).map_or((index, DAffine3::IDENTITY), |copy| {
                (copy.original, to_millimetres * copy.map * to_millimetres.inverse())
            });
            let tree = models[original]
                .as_ref()
                .map_or_else(|| converter.tree(region), |model| model.moved(&map).into());
            let ident = region.ident.clone().unwrap_or_default();
            let (material, los) = (ident.material.unwrap_or(0), ident.line_of_sight.unwrap_or(100));
            let codes = RegionCodes { ident: ident.item, air: ident.air, material, los };
            let (folders, description) = region.folders_and_leaf();
            let leaf = converter.builder.add_region(
                &object_name(&region.name, 'r'),
                tree,
                codes,
                region.colour(),
                description,
            );
            groups.add(&folders[..folders.len().min(limits::TREE_DEPTH)], leaf);
        }
        groups.into_tree(self)
    }
}

impl DeckConverter<'_> {
    fn tree(&mut self, region: &DeckRegion) -> BooleanTree {
        let groups = region.groups.iter().filter(|group| !group.is_empty());
        BooleanTree::union(groups.map(|group| self.group(group)).collect::<Vec<_>>())
    }

    /// BRL-CAD cannot trace a complement, so a term that is inside goes first.
    fn group(&mut self, terms: &[DeckTerm]) -> BooleanTree {
        let mut operands = Vec::new();
        for term in terms {
            let (tree, is_complement) =
                self.bodies[term.body].take().unwrap_or_else(|| self.body(term.body));
            operands.push((tree.clone(), term.inside != is_complement));
            self.bodies[term.body] = Some((tree, is_complement));
        }
        let first = operands
            .iter()
            .position(|operand| operand.1)
            .map_or_else(|| self.everywhere(), |first| operands.remove(first).0);
        operands.into_iter().fold(first, |tree, (operand, inside)| {
            tree.joined(
                if inside { TreeOperator::Intersection } else { TreeOperator::Subtraction },
                operand,
            )
        })
    }

    fn everywhere(&mut self) -> BooleanTree {
        let tree = self.everywhere.take().unwrap_or_else(|| {
            let half = |normal| PrimitiveValues::of_planes(&[Plane { normal, offset: 0.0 }]);
            BooleanTree::union(
                [("below.s", DVec3::Z), ("above.s", DVec3::NEG_Z)]
                    .map(|(name, normal)| self.primitive(name, &half(normal))),
            )
        });
        self.everywhere.insert(tree).clone()
    }

    fn primitive(&mut self, name: &str, primitive: &PrimitiveValues) -> TreeLeaf {
        let scaled = primitive.mapped(&self.to_millimetres).expect("a change of unit keeps shapes");
        self.builder.add_primitive(name, ObjectContent::Primitive(scaled))
    }

    fn body(&mut self, index: usize) -> (BooleanTree, bool) {
        let body = &self.deck.bodies[index];
        let name = object_name(&body.name, 's');
        let own = PrimitiveValues::of_body(&body.params).map(|primitive| (primitive, false));
        let substitute = || {
            let substitute = deck::substitute(self.deck, index, Dialect::Gift5)?;
            Some((PrimitiveValues::of_body(&substitute.params)?, substitute.is_complement))
        };
        if let Some((primitive, is_complement)) = own.or_else(substitute) {
            return (self.primitive(&name, &primitive).into(), is_complement);
        }
        // An ARBN that is open is the half-spaces of its planes.
        let flat =
            body.solid.as_ref().filter(|solid| solid.surface_count() == solid.planes().len());
        let halves = flat
            .iter()
            .flat_map(|solid| solid.planes())
            .map(|&plane| self.primitive(&name, &PrimitiveValues::of_planes(&[plane])).into());
        let common =
            halves.reduce(|all: BooleanTree, half| all.joined(TreeOperator::Intersection, half));
        (common.unwrap_or_else(|| self.bot(index, &name).into()), false)
    }

    /// Fine facets for a body that BRL-CAD has nothing like, such as a saddle, wherever the deck uses it.
    fn bot(&mut self, index: usize, name: &str) -> TreeLeaf {
        let body = &self.deck.bodies[index];
        let subject = format!("the {} {}", body.params.kind.name(), body.name);
        let used = deck::used_within(self.deck, index);
        let window = used
            .map_or(self.solids.window(), |bounds: Aabb| bounds.grown(0.01 * bounds.diagonal()));
        let alone = Region::new([body.solid.clone().map(|body| Term { body, inside: true })]);
        let mut say = |note: Diagnostic| self.builder.notes.push(note.at(Span::line(body.line)));
        let (Ok(faceted), Some(solid)) =
            (facet::faceted(&alone, FacetSettings::new(BOT_SEGMENTS, window)), &body.solid)
        else {
            say(text::codes::NOT_WRITTEN
                .error(format!("{subject} is no primitive of BRL-CAD's, and cannot be faceted")));
            return TreeLeaf::new(name);
        };
        let shape = faceted.shape;
        let middles = shape.edges().map(|edge| shape.edge_points(edge)).filter(|ends| {
            ends.iter().all(|&end| window.grown(-0.005 * window.diagonal()).contains(end))
        });
        let stray = middles.map(|[a, b]| solid.distance(0.5 * (a + b)).0.abs()).fold(0.0, f64::max);
        let message = format!(
            "BRL-CAD has no primitive for {subject}, so it is written as a bot that strays by about {}",
            Decimal::significant(stray, 2)
        );
        say(text::codes::ROUNDED.warning(message));
        if used.is_none() && alone.is_unbounded() {
            say(text::codes::NOT_WRITTEN.warning(format!(
                "{subject} is unbounded, and its bot stops at a box round the model"
            )));
        }
        self.builder.add_mesh(name, &shape, self.to_millimetres.x_axis.x)
    }
}
