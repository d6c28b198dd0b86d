//! Reading 3MF: the core, the colours of the materials extension, and the production extension's further model files.

use std::collections::BTreeMap;
use std::str::FromStr;

use glam::{DAffine3, DVec3};
use roxmltree::{Document, Node};

use super::MODEL_PATH;
use crate::files::Archive;
use crate::math::Unit;
use crate::polyhedron::codes;
use crate::polyhedron::files::builder::{MeshBuilder, damaged};
use crate::polyhedron::files::colours::FaceColour;
use crate::text::{self, Diagnostic, limits, quoted};

/// Words in the namespaces of the extensions that are understood, or that leave shape alone.
const HARMLESS_EXTENSIONS: [&str; 4] = ["/core/", "/production/", "/material/", "/trianglesets/"];

/// Where slicers keep their own settings, and their words for a mesh that is not printed as it stands.
const SLICER_SETTINGS: [&str; 2] =
    ["Metadata/Slic3r_PE_model.config", "Metadata/model_settings.config"];
const SLICER_VOLUMES: [&str; 8] = [
    "NegativeVolume",
    "ParameterModifier",
    "SupportEnforcer",
    "SupportBlocker",
    "negative_part",
    "modifier_part",
    "support_enforcer",
    "support_blocker",
];

pub fn recognise(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
        && Archive::open(bytes)
            .is_ok_and(|archive| archive.names().iter().any(|name| is_model(name)))
}

fn is_model(name: &str) -> bool {
    name.to_ascii_lowercase().ends_with(".model")
}

pub fn read(bytes: &[u8], mesh: &mut MeshBuilder) -> Result<(), Diagnostic> {
    let mut archive = Archive::open(bytes)?;
    let models: Vec<_> = archive.names().into_iter().filter(|name| is_model(name)).collect();
    let mut unpack = |name: &str| {
        let as_text = |bytes| {
            String::from_utf8(bytes)
                .or_else(|other| text::decode(other.as_bytes()).map(|decoded| decoded.text))
        };
        archive.unpack(name)?.map_or(Ok(String::new()), as_text)
    };
    let start = start_part(&unpack("_rels/.rels")?).unwrap_or(MODEL_PATH.into());
    for name in SLICER_SETTINGS {
        let settings = unpack(name)?;
        if SLICER_VOLUMES.iter().any(|word| settings.contains(word)) {
            let message =
                "a slicer's negative volumes, modifiers and support blockers are read as solid";
            mesh.report(
                codes::NOT_READ
                    .warning(message)
                    .with_help("export the object from the slicer as STL"),
            );
        }
    }
    let texts = models.iter().map(|name| unpack(name)).collect::<Result<Vec<_>, _>>()?;
    let documents = models
        .iter()
        .zip(&texts)
        .map(|(name, text)| parse(name, text))
        .collect::<Result<Vec<_>, _>>()?;
    let mut reader = ModelReader { resources: BTreeMap::new(), shapes: BTreeMap::new(), mesh };
    let mut root = None;
    for (name, document) in models.iter().zip(&documents) {
        let (file, model) = (path_key(name), document.root_element());
        check_extensions(model)?;
        for resource in children(model, "resources").flat_map(|all| all.children()) {
            let id = resource.attribute("id").and_then(|id| id.trim().parse().ok());
            reader.resources.extend(id.map(|id| ((file.clone(), id), resource)));
        }
        root = root.or((file == path_key(&start)).then_some(model));
    }
    let root =
        root.ok_or_else(|| damaged(format!("the archive lacks its model, {}", quoted(&start))))?;
    let unit = root.attribute("unit").unwrap_or("millimeter");
    reader.mesh.unit = Some(
        Unit::from_name(unit).ok_or_else(|| damaged(format!("{} is not a unit", quoted(unit))))?,
    );
    let mut items = children(root, "build").flat_map(|build| children(build, "item"));
    items.try_for_each(|item| reader.place(item, &path_key(&start), None))
}

fn path_key(path: &str) -> String {
    path.trim_start_matches('/').to_ascii_lowercase()
}

fn start_part(relationships: &str) -> Option<String> {
    let document = parse("", relationships).ok()?;
    let is_start =
        |node: &Node| node.attribute("Type").is_some_and(|kind| kind.ends_with("/3dmodel"));
    document.descendants().find(is_start)?.attribute("Target").map(String::from)
}

/// The parser calls itself for each level, so the levels are counted first.
fn parse<'a>(name: &str, text: &'a str) -> Result<Document<'a>, Diagnostic> {
    let mut depth = 0usize;
    for tag in text.split('<').skip(1) {
        match tag.as_bytes().first() {
            Some(b'/') => depth = depth.saturating_sub(1),
            Some(b'!' | b'?') => {}
            _ => depth += usize::from(!tag.trim_end().ends_with("/>")),
        }
        if depth > limits::MESH_DEPTH {
            return Err(codes::LIMIT.error(format!(
                "{} is nested deeper than the limit of {}",
                quoted(name),
                limits::MESH_DEPTH
            )));
        }
    }
    Document::parse(text).map_err(|error| damaged(format!("{} is not XML: {error}", quoted(name))))
}

fn check_extensions(model: Node) -> Result<(), Diagnostic> {
    let prefixes = model.attribute("requiredextensions").unwrap_or_default().split_whitespace();
    let mut required = prefixes.filter_map(|prefix| model.lookup_namespace_uri(Some(prefix)));
    required.find(|uri| !HARMLESS_EXTENSIONS.iter().any(|word| uri.contains(word))).map_or(
        Ok(()),
        |uri| {
            let error =
                codes::NOT_READ.error(format!("it needs the extension {uri}, which is not read"));
            Err(error.with_help("export it as plain triangles"))
        },
    )
}

/// By their names without namespaces.
fn children<'a, 'b>(node: Node<'a, 'b>, name: &'static str) -> impl Iterator<Item = Node<'a, 'b>> {
    node.children().filter(move |child| child.tag_name().name() == name)
}

/// Says which element is wrong, and where it is in its file.
fn wrong(node: Node, fault: &str) -> Diagnostic {
    let line = node.document().text_pos_at(node.range().start).row;
    damaged(format!("the <{}> on line {line} of the model {fault}", node.tag_name().name()))
}

fn optional<T: FromStr>(node: Node, name: &str) -> Result<Option<T>, Diagnostic> {
    let number = |text: &str| text.trim().parse().or_else(|_| text.replacen(',', ".", 1).parse());
    let unreadable = |_| wrong(node, &format!("has no number as its {name}"));
    node.attribute(name).map(number).transpose().map_err(unreadable)
}

fn required<T: FromStr>(node: Node, name: &str) -> Result<T, Diagnostic> {
    optional(node, name)?.ok_or_else(|| wrong(node, &format!("lacks its {name}")))
}

/// The file that holds a resource, and its id there.
type ResourceKey = (String, u32);

struct ModelReader<'a, 'b> {
    resources: BTreeMap<ResourceKey, Node<'a, 'b>>,
    /// The shape of each object that has been read.
    shapes: BTreeMap<ResourceKey, usize>,
    mesh: &'a mut MeshBuilder,
}

impl ModelReader<'_, '_> {
    /// Follows a build item or a component.
    fn place(
        &mut self,
        reference: Node,
        file: &str,
        parent: Option<usize>,
    ) -> Result<(), Diagnostic> {
        let path = reference.attributes().find(|attribute| attribute.name() == "path");
        let key = (
            path.map_or(file.into(), |path| path_key(path.value())),
            required(reference, "objectid")?,
        );
        let object = *self
            .resources
            .get(&key)
            .ok_or_else(|| wrong(reference, "names an object that is not there"))?;
        let map =
            reference.attribute("transform").filter(|text| !text.trim().is_empty()).map(|text| {
                let numbers: Option<Vec<f64>> =
                    text.split_whitespace().map(|word| word.parse().ok()).collect();
                numbers
                    .and_then(|numbers| numbers.try_into().ok())
                    .ok_or_else(|| wrong(reference, "has no twelve numbers as its transform"))
            });
        let map = map
            .transpose()?
            .map_or(DAffine3::IDENTITY, |numbers| DAffine3::from_cols_array(&numbers));
        let name = object.attribute("name").unwrap_or_default();
        if let Some(surface) = children(object, "mesh").next() {
            let shape = match self.shapes.get(&key) {
                Some(&shape) => shape,
                None => self.shape(object, surface, &key)?,
            };
            return self.mesh.hierarchy.add(name, parent, map, Some(shape)).map(drop);
        }
        let group = Some(self.mesh.hierarchy.add(name, parent, map, None)?);
        let mut components =
            children(object, "components").flat_map(|all| children(all, "component")).peekable();
        if components.peek().is_none() {
            self.mesh.report(
                codes::NOT_READ
                    .warning("objects that have neither a mesh nor components are left out"),
            );
        }
        components.try_for_each(|component| self.place(component, &key.0, group))
    }

    fn shape(
        &mut self,
        object: Node,
        surface: Node,
        key: &ResourceKey,
    ) -> Result<usize, Diagnostic> {
        let shape = self.mesh.begin_shape(object.attribute("name").unwrap_or_default());
        self.shapes.insert(key.clone(), shape);
        if children(surface, "beamlattice").next().is_some() {
            self.mesh
                .report(codes::NOT_READ.warning("beam lattices are not read: only triangles are"));
        }
        let mut points = Vec::new();
        for vertex in children(surface, "vertices").flat_map(|all| children(all, "vertex")) {
            let point =
                DVec3::new(required(vertex, "x")?, required(vertex, "y")?, required(vertex, "z")?);
            points.push(self.mesh.add_point(point)?);
        }
        let (group, index) =
            (optional::<u32>(object, "pid")?, optional::<usize>(object, "pindex")?);
        let mut palettes = BTreeMap::new();
        for triangle in children(surface, "triangles").flat_map(|all| children(all, "triangle")) {
            let corner = |name| {
                let number = points.get(required::<usize>(triangle, name)?).copied();
                number.ok_or_else(|| Diagnostic {
                    code: codes::MISSING_POINT,
                    ..wrong(triangle, "names a vertex that is not there")
                })
            };
            let property =
                optional(triangle, "pid")?.or(group).zip(optional(triangle, "p1")?.or(index));
            self.mesh.colour = property.and_then(|(group, index)| {
                *palettes
                    .entry(group)
                    .or_insert_with(|| self.palette(&(key.0.clone(), group)))
                    .get(index)?
            });
            self.mesh.add_face(&[corner("v1")?, corner("v2")?, corner("v3")?])?;
        }
        Ok(shape)
    }

    /// The colours of a group of base materials or of colours.
    fn palette(&mut self, key: &ResourceKey) -> Vec<FaceColour> {
        let colour = |entry: Node| {
            let digits = entry.attribute("displaycolor").or(entry.attribute("color"))?.get(1..7)?;
            let [_, red, green, blue] = u32::from_str_radix(digits, 16).ok()?.to_be_bytes();
            Some([red, green, blue])
        };
        let entries =
            self.resources.get(key).into_iter().flat_map(Node::children).filter(Node::is_element);
        let colours: Vec<_> = entries.map(colour).collect();
        if colours.iter().all(Option::is_none) {
            self.mesh.report(codes::NOT_READ.note("textures and mixed materials are not read"));
        }
        colours
    }
}
