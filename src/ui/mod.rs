//! The window. It holds no geometry: panes read the scene and queue edits to it.
//!
//! The frame is `app` with `layout`, `commands`, `documents`, `viewport`, `editor` and the small panes. Each kind of
//! work is a [`tool::Tool`] in a folder of its own, which adds commands, panes, inspector sections and viewport
//! overlays. They all share one [`workspace::Workspace`].

mod actions;
mod app;
mod commands;
mod documents;
mod drafting;
mod editor;
mod export;
mod icons;
mod imaging;
mod inspector;
mod layout;
mod machining;
mod modeling;
mod pairing;
mod problems;
mod programming;
mod selecting;
mod status;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod theme;
mod tool;
mod tracing;
mod tree;
mod viewport;
mod widgets;
mod workspace;

use std::path::PathBuf;

pub use app::{App, Launch};

use crate::render::Renderer;
use crate::scene::{Format, codes};
use crate::text::Diagnostic;

// Drafting comes last, so that it draws the scene as the others have left it.
tool::register! {
    modeling: Modeling,
    programming: Programming,
    machining: Machining,
    pairing: Pairing,
    imaging: Imaging,
    tracing: Tracing,
    drafting: Drafting,
}

const NAME: &str = "cardloft";

/// Opens the window on some files, or on the demonstration scene, and returns when it closes.
pub fn run(
    files: Vec<PathBuf>,
    format: Option<Format>,
    libraries: Vec<PathBuf>,
) -> Result<(), Diagnostic> {
    let mut viewport = egui::ViewportBuilder::default()
        .with_title("Cardloft")
        .with_app_id(NAME)
        .with_inner_size([1280.0, 800.0])
        .with_min_inner_size([640.0, 400.0]);
    if let Ok(icon) = eframe::icon_data::from_png_bytes(include_bytes!("../../assets/icon.png")) {
        viewport = viewport.with_icon(icon);
    }
    let mut options = eframe::NativeOptions { viewport, ..Default::default() };
    Renderer::configure(&mut options.wgpu_options);
    let data = eframe::storage_dir(NAME);
    crate::logging::start(data.as_ref().map(|folder| folder.join("cardloft.log")).as_deref());
    let recovery_folder = Some(data.map(|folder| folder.join("recovery")).unwrap_or_default());
    let launch = Launch { files, format, libraries, recovery_folder, system_dialogs: true };
    let create: eframe::AppCreator = Box::new(|creation| Ok(Box::new(App::new(creation, launch))));
    eframe::run_native(NAME, options, create).map_err(cannot_open)
}

fn cannot_open(error: eframe::Error) -> Diagnostic {
    const NO_DRIVER: &str =
        "there is no working graphics driver (Vulkan, OpenGL, Metal or DirectX)";
    let reason = match error {
        eframe::Error::WinitEventLoop(_) | eframe::Error::Winit(_) => "there is no display".into(),
        eframe::Error::Wgpu(_) => NO_DRIVER.into(),
        other => other.to_string(),
    };
    codes::NO_WINDOW.error(format!("the window cannot open because {reason}")).with_help(
        "`cardloft draw FILE -o picture.png` works without one, as does every other command",
    )
}
