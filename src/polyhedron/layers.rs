//! Sews layers of surface into one closed polyhedron. That takes little more than copying them, so a surface of which
//! only a few layers change need not be built again from its faces.

use super::{
    Creases, EdgeId, Face, FaceId, FaceList, Polyhedron, Side, SurfaceId, Vertex, VertexId,
    WingedEdge,
};

/// A surface that is open only along a lower and an upper rim. Its vertices are those of the lower rim, then those of the
/// upper, and then the rest.
pub struct SurfaceLayer {
    shape: Polyhedron,
    /// For each vertex of each rim, the edge that leaves it in the direction of the lower rim's faces.
    rims: [Vec<EdgeId>; 2],
    /// For each edge, its place among those that are not on the lower rim, where the layer below has an edge already.
    places: Vec<Option<u32>>,
}

/// Where a layer's parts start in the whole.
#[derive(Clone, Copy, Default)]
struct LayerOffsets {
    rim: usize,
    inner: usize,
    edge: usize,
    face: usize,
}

impl SurfaceLayer {
    /// There is none unless the faces are open all along both rims, and nowhere else.
    pub fn new(faces: &FaceList, [lower, upper]: [usize; 2], creases: Creases) -> Option<Self> {
        let shape = Polyhedron::from_faces(faces, creases);
        let is_whole = shape.vertices.len() == faces.points.len()
            && shape.vertices.iter().all(Option::is_some)
            && shape.faces.iter().all(Option::is_some);
        let (mut rims, mut places, mut kept) = (vec![None; lower + upper], Vec::new(), 0);
        for edge in shape.edges() {
            let [from, to] = shape.edge_vertices(edge).map(VertexId::index);
            let is_rim = shape.edge_faces(edge)[1].is_none();
            let is_lower = is_rim && from < lower;
            if is_rim
                && ((to < lower) != is_lower
                    || rims.get_mut(if is_lower { from } else { to })?.replace(edge).is_some())
            {
                return None;
            }
            places.push((!is_lower).then_some(kept));
            kept += u32::from(!is_lower);
        }
        let mut rims = rims.into_iter().collect::<Option<Vec<_>>>().filter(|_| is_whole)?;
        let top = rims.split_off(lower);
        Some(Self { shape, rims: [rims, top], places })
    }

    fn fits_on(&self, below: &Self) -> bool {
        let is_same = |(&ours, &theirs): (&EdgeId, &EdgeId)| {
            self.shape.edge_vertices(ours)[1].index() + below.rims[0].len()
                == below.shape.edge_vertices(theirs)[0].index()
        };
        self.rims[0].len() == below.rims[1].len()
            && self.rims[0].iter().zip(&below.rims[1]).all(is_same)
    }
}

impl Polyhedron {
    /// The layers from the bottom up, if each fits on the last and the ends are shut. The vertices of all the rims come
    /// first, and a face's surface is the number of its layer.
    pub fn from_layers(layers: &[&SurfaceLayer], creases: Creases) -> Option<Self> {
        let is_shut = layers.first()?.rims[0].is_empty() && layers.last()?.rims[1].is_empty();
        if !is_shut || !layers.windows(2).all(|pair| pair[1].fits_on(pair[0])) {
            return None;
        }
        let mut end = LayerOffsets {
            inner: layers.iter().map(|layer| layer.rims[1].len()).sum(),
            ..LayerOffsets::default()
        };
        let mut offsets = Vec::with_capacity(layers.len());
        for SurfaceLayer { shape, rims: [lower, upper], .. } in layers {
            offsets.push(end);
            end.rim += lower.len();
            end.inner += shape.vertices.len() - lower.len() - upper.len();
            end.edge += shape.edges.len() - lower.len();
            end.face += shape.faces.len();
        }
        let vertex = |layer: usize, own: VertexId| {
            let made =
                own.index().checked_sub(layers[layer].rims[0].len() + layers[layer].rims[1].len());
            VertexId::new(
                made.map_or(offsets[layer].rim + own.index(), |made| offsets[layer].inner + made),
            )
        };
        let kept = |layer: usize, own: EdgeId| {
            Some(EdgeId::new(offsets[layer].edge + layers[layer].places[own.index()]? as usize))
        };
        let side = |layer: usize, own: Side| match kept(layer, own.edge()) {
            Some(edge) => Some(edge.sides()[own.half()]),
            None => {
                let start = layers[layer].shape.edge_vertices(own.edge())[0];
                Some(kept(layer - 1, layers[layer - 1].rims[1][start.index()])?.sides()[1])
            }
        };
        let face = |layer: usize, own: FaceId| FaceId::new(offsets[layer].face + own.index());

        let make_edges = || {
            let mut edges: Vec<Option<WingedEdge>> = Vec::with_capacity(end.edge);
            for (at, layer) in layers.iter().enumerate() {
                for (old, place) in layer.shape.edges.iter().flatten().zip(&layer.places) {
                    let wings =
                        |[forth, back]: [Side; 2]| Some([side(at, forth)?, side(at, back)?]);
                    let new = WingedEdge {
                        vertices: old.vertices.map(|own| vertex(at, own)),
                        faces: old.faces.map(|own| own.map(|own| face(at, own))),
                        next: wings(old.next)?,
                        previous: wings(old.previous)?,
                        kind: old.kind,
                    };
                    if place.is_some() {
                        edges.push(Some(new));
                    } else {
                        let shared = kept(at - 1, layers[at - 1].rims[1][old.vertices[0].index()])?;
                        let shared = edges[shared.index()].as_mut()?;
                        (shared.faces[1], shared.next[1], shared.previous[1]) =
                            (new.faces[0], new.next[0], new.previous[0]);
                    }
                }
            }
            Some(edges)
        };
        let make_rest = || {
            let (mut vertices, mut faces) = (vec![None; end.inner], Vec::with_capacity(end.face));
            for (at, layer) in layers.iter().enumerate() {
                for (own, old) in
                    layer.shape.vertices.iter().flatten().enumerate().skip(layer.rims[0].len())
                {
                    let side = old.side.and_then(|own| side(at, own));
                    vertices[vertex(at, VertexId::new(own)).index()] =
                        Some(Vertex { side, ..*old });
                }
                faces.extend(layer.shape.faces.iter().flatten().map(|old| {
                    Some(Face {
                        surface: SurfaceId(at as u32),
                        side: old.side.and_then(|own| side(at, own)),
                        ..*old
                    })
                }));
            }
            (vertices, faces)
        };
        let (edges, (vertices, faces)) = rayon::join(make_edges, make_rest);
        let mut whole = Self { vertices, edges: edges?, faces };
        let seams = layers
            .iter()
            .enumerate()
            .flat_map(|(at, layer)| layer.rims[1].iter().filter_map(move |&own| kept(at, own)));
        whole.classify(seams.map(EdgeId::index), creases);
        Some(whole)
    }
}
