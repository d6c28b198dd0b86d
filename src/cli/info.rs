//! `cardloft info`.

use serde_json::{Map, Value, json};

use super::input::InputArgs;
use super::{Failure, terminal};
use crate::scene::{
    Facets, Info, NodeId, Scene, Source, contours, database, deck, machining, mesh,
};

/// Say what a file holds
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  cardloft info truck.cg\n  cardloft info structures.dcm --json"
)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let loaded = args.input.load(Facets::None)?;
    let (mut text, mut merged, mut nodes) = (String::new(), Map::new(), Vec::new());
    for (id, node) in loaded.scene.graph().nodes() {
        if let Some(original) =
            loaded.scene.node(loaded.scene.original(id)).filter(|other| other.name != node.name)
        {
            text += &format!("{}: instance of {}\n", node.name, original.name);
        }
        let (Some(info), Some(family)) = (node_info(&loaded.scene, id), node.source.family())
        else {
            continue;
        };
        let kind = node.source.text().map_or(family.noun(), |source| source.format.description());
        text += &format!("{}: {kind}\n{}\n", node.name, info.text.trim_end());
        if loaded.is_project() {
            nodes.push(json!({"name": node.name, "kind": family.noun(), "info": info.json}));
        }
        merge(&mut merged, info.json);
    }
    if loaded.is_project() {
        merged.insert("sources".into(), nodes.into());
    }
    if args.json { terminal::print_json(&merged) } else { terminal::print(&text) }
}

fn node_info(scene: &Scene, id: NodeId) -> Option<Info> {
    match &scene.node(id)?.source {
        Source::Contours(source) => Some(contours::info(source)),
        Source::Mesh(source) => Some(mesh::info(source)),
        Source::Database(_) => Some(database::info(scene.database(id)?, scene.assembly(id)?)),
        Source::Deck(_) => scene.deck(id).map(|model| deck::info(model)),
        Source::Machining(..) => scene.path_model(id).map(|model| machining::info(model)),
        Source::Images(_) => {
            scene.series(id).map(|series| crate::scene::images::info(series, scene.node_unit(id)))
        }
        Source::Group | Source::Instance(_) => None,
    }
}

/// A project answers to the same keys as its sources do. Lists are joined; otherwise the first source's value stands.
fn merge(all: &mut Map<String, Value>, more: Map<String, Value>) {
    for (key, value) in more {
        match (all.get_mut(&key), value) {
            (None, value) => _ = all.insert(key, value),
            (Some(Value::Array(list)), Value::Array(items))
                if items.iter().all(Value::is_object) =>
            {
                list.extend(items)
            }
            _ => {}
        }
    }
}
