//! How the scene is being looked at. None of it is part of the document.

use glam::DVec3;

use crate::drawing::camera::{Camera, StandardView};
use crate::drawing::page::Style;
use crate::math::{Aabb, Plane};

/// How long the camera takes to reach a view that the user asked for, in seconds.
const GLIDE_TIME: f64 = 0.25;

/// The viewport's camera and settings.
pub struct ViewState {
    pub camera: Camera,
    pub style: Style,
    pub flat_shading: bool,
    pub depth_cue: bool,
    pub stereo: bool,
    /// Whatever is outside this plane is cut away.
    pub section: Option<Plane>,
    pub grid: bool,
    pub labels: bool,
    /// While the user is measuring, the points clicked so far.
    pub measured: Option<Vec<DVec3>>,
    /// The viewport's width over its height.
    pub aspect: f64,
    /// The world box round all that shows.
    pub bounds: Aabb,
    /// What a fit fills the frame with: the bounds without stray specks.
    pub(super) subject: Aabb,
    /// The camera that the last fit gave. Until the user moves it, the view follows a scene that is still loading.
    fitted: Option<Camera>,
    /// It goes on following after that, since the scene is being typed.
    follows_edits: bool,
    glide: Option<Glide>,
}

struct Glide {
    from: Camera,
    to: Camera,
    started: Option<f64>,
}

impl Default for ViewState {
    fn default() -> Self {
        Self {
            camera: Camera::default(),
            style: Style::Shaded,
            flat_shading: false,
            depth_cue: false,
            stereo: false,
            section: None,
            grid: true,
            labels: true,
            measured: None,
            aspect: 1.0,
            bounds: Aabb::EMPTY,
            subject: Aabb::EMPTY,
            fitted: None,
            follows_edits: false,
            glide: None,
        }
    }
}

impl ViewState {
    /// Moves the camera smoothly, so that the user keeps their bearings.
    pub fn glide_to(&mut self, to: Camera) {
        self.fitted = None;
        self.glide = to.is_valid().then_some(Glide { from: self.camera, to, started: None });
    }

    /// Fills the frame with a world box.
    pub fn frame(&mut self, bounds: &Aabb) {
        let mut camera = self.destination();
        camera.fit(bounds, self.aspect);
        self.glide_to(camera);
    }

    pub fn fit(&mut self) {
        self.frame(&{ self.subject });
    }

    pub fn look_from(&mut self, direction: StandardView) {
        self.glide_to(self.destination().facing(direction));
        self.fit();
    }

    /// Keeps all of the scene in the frame until it has loaded.
    pub fn fit_when_loaded(&mut self) {
        (self.fitted, self.glide) = (Some(self.camera), None);
        self.follows_edits = false;
    }

    /// Keeps all of the scene in the frame until the user moves the camera.
    pub fn keep_fitted(&mut self) {
        self.fit_when_loaded();
        self.follows_edits = true;
    }

    pub fn toggle_perspective(&mut self) {
        self.camera = self.destination();
        self.camera.lens = self.camera.lens.xor(Some(Default::default()));
        self.glide = None;
    }

    /// Cuts away the half that is nearest to the eye, across the axis that the view looks most along.
    pub fn toggle_section(&mut self) {
        let towards_eye = self.camera.axes().z_axis;
        let axis = towards_eye.abs().max_position();
        let centre =
            if self.bounds.is_finite() { self.bounds.centre() } else { self.camera.target };
        let plane = Plane::new(centre, DVec3::AXES[axis] * towards_eye[axis].signum());
        self.section = plane.filter(|_| self.section.is_none());
    }

    pub fn toggle_measuring(&mut self) {
        self.measured = self.measured.is_none().then(Vec::new);
    }

    pub fn is_gliding(&self) -> bool {
        self.glide.is_some()
    }

    /// The user has taken the camera.
    pub(super) fn stop(&mut self) {
        (self.fitted, self.glide) = (None, None);
    }

    pub(super) fn follow_loading(&mut self, loaded: bool) {
        if self.fitted.take() == Some(self.camera) {
            self.camera.fit(&self.subject, self.aspect);
            self.fitted =
                (!loaded || self.follows_edits || self.subject.is_empty()).then_some(self.camera);
        }
    }

    pub(super) fn advance(&mut self, time: f64) {
        let Some(glide) = &mut self.glide else { return };
        let t = ((time - *glide.started.get_or_insert(time)) / GLIDE_TIME).min(1.0);
        self.camera = glide.from.towards(&glide.to, t * t * (3.0 - 2.0 * t));
        self.glide.take_if(|_| t >= 1.0);
    }

    fn destination(&self) -> Camera {
        self.glide.as_ref().map_or(self.camera, |glide| glide.to)
    }
}
