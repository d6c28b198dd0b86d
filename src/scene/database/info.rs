//! What `info` says of a database.

use std::collections::BTreeMap;
use std::fmt::Write;

use serde_json::{Map, Value, json};

use super::DatabaseModel;
use crate::math::Aabb;
use crate::scene::{Assembly, Info, Part};

pub fn info(model: &DatabaseModel, assembly: &Assembly) -> Info {
    let (database, expanded, parts) = (model.database(), &model.expanded, assembly.parts());
    let mut kinds = BTreeMap::<_, usize>::new();
    database.objects().for_each(|(_, object)| *kinds.entry(object.kind()).or_default() += 1);
    let kinds: Vec<_> = kinds.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
    let tops = || {
        expanded
            .hierarchy
            .tops
            .iter()
            .map(|&id| (&database[id].name, expanded.hierarchy.size(id).regions))
    };
    let used: Vec<_> = expanded.tops.iter().map(|&id| database[id].name.as_str()).collect();
    let boxes = parts.iter().filter_map(|part| {
        Some(part.prototype.solid.as_ref()?.bounds().transformed(&part.to_node))
    });
    let bounds = boxes.filter(Aabb::is_finite).fold(Aabb::EMPTY, Aabb::union);

    let mut text = format!("title    {}\nunit     mm\n", database.title());
    _ = writeln!(text, "objects  {} ({})", database.objects().len(), kinds.join(", "));
    let listed: Vec<_> = tops().map(|(name, regions)| format!("{name} ({regions})")).collect();
    _ = writeln!(text, "tops     {}", listed.join(", "));
    let air = parts.iter().filter(|part| part.is_air).count();
    _ = writeln!(text, "regions  {} ({air} air) in {}", parts.len(), used.join(", "));
    if !bounds.is_empty() {
        _ = writeln!(text, "bounds   {:.4} to {:.4}", bounds.min, bounds.max);
    }
    _ = writeln!(text, "\n{:>7} {:>4} {:>8} {:>4}  region", "ident", "air", "material", "los");
    for Part { name, description, ident, air, material, los, .. } in parts {
        _ = writeln!(
            text,
            "{}",
            format!("{ident:>7} {air:>4} {material:>8} {los:>4}  {name}  {description}").trim_end()
        );
    }

    let region = |Part { name, ident, air, material, los, colour, .. }: &Part| json!({"name": name, "ident": ident, "air": air, "material": material, "los": los, "colour": colour});
    let attributes = |all: &crate::brlcad::Attributes| {
        all.iter().map(|(name, value)| (name.into(), value.into())).collect::<Map<_, _>>()
    };
    let objects = database.objects().map(|(_, object)| {
        json!({"name": object.name, "type": object.kind(), "attributes": attributes(&object.attributes), "read": !object.is_unread()})
    });
    let json: [(&str, Value); 7] = [
        ("title", database.title().into()),
        ("unit", "mm".into()),
        ("attributes", attributes(&database.global).into()),
        ("tops", tops().map(|(name, _)| name.as_str()).collect()),
        ("top", used.first().copied().into()),
        ("objects", objects.collect()),
        ("regions", parts.iter().map(region).collect()),
    ];
    Info { text, json: json.into_iter().map(|(key, value)| (key.into(), value)).collect() }
}
