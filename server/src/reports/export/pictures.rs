//! Draws charts without a browser: Vega runs in QuickJS, which can reach neither files nor the network.

use super::fonts::{self, Fonts};
use crate::routes::page;
use anyhow::{Context as _, anyhow, bail};
use base64::{Engine as _, engine::general_purpose::STANDARD};
use resvg::{tiny_skia, usvg};
use rquickjs::{Context, Ctx, Function, Object, Promise, Runtime};
use serde::Deserialize;
use serde_json::Value;
use std::{
    cell::Cell,
    rc::Rc,
    time::{Duration, Instant},
};
use tokio_util::sync::CancellationToken;

pub(super) const THREAD_STACK: usize = 16 << 20;
const SCRIPT_STACK: usize = 8 << 20;
const SCRIPT_MEMORY: usize = 512 << 20;
const TIME_FOR_A_CHART: Duration = Duration::from_secs(60);
/// Sharp in print.
const PIXELS_PER_POINT: f32 = 2.5;
const LONGEST_SIDE: f32 = 4000.0;

#[derive(Deserialize)]
pub(super) struct Picture {
    pub svg: String,
    pub width: f32,
    pub height: f32,
}

/// Loads Vega once, for all the charts of a document.
pub(super) struct Painter {
    context: Option<Context>,
    deadline: Rc<Cell<Instant>>,
    given_up: CancellationToken,
}

impl Painter {
    pub fn new(given_up: CancellationToken) -> Self {
        Self { context: None, deadline: Rc::new(Cell::new(Instant::now())), given_up }
    }

    /// `theme` is `light` or `dark`.
    pub fn draw(&mut self, spec: &Value, width: u32, theme: &str) -> anyhow::Result<Picture> {
        self.deadline.set(Instant::now() + TIME_FOR_A_CHART);
        // After a failure the interpreter may be in any state, so it is not kept.
        let context = match self.context.take() {
            Some(context) => context,
            None => self.start()?,
        };
        let drawn = context.with(|scope| {
            call_draw(&scope, spec.to_string(), width, theme).map_err(|error| script_error(&scope, error))
        });
        if drawn.is_err() && Instant::now() >= self.deadline.get() {
            bail!("It took more than {} seconds.", TIME_FOR_A_CHART.as_secs());
        }
        let picture = serde_json::from_str(&drawn?)?;
        self.context = Some(context);
        Ok(picture)
    }

    fn start(&self) -> anyhow::Result<Context> {
        let script = page::file("picture.js").context("This build has no script for drawing.")?;
        let runtime = Runtime::new()?;
        runtime.set_memory_limit(SCRIPT_MEMORY);
        runtime.set_max_stack_size(SCRIPT_STACK);
        let deadline = self.deadline.clone();
        let given_up = self.given_up.clone();
        runtime
            .set_interrupt_handler(Some(Box::new(move || given_up.is_cancelled() || Instant::now() >= deadline.get())));
        let context = Context::full(&runtime)?;
        context.with(|scope| scope.eval::<(), _>(script.to_vec()).map_err(|error| script_error(&scope, error)))?;
        Ok(context)
    }
}

fn call_draw(scope: &Ctx<'_>, spec: String, width: u32, theme: &str) -> rquickjs::Result<String> {
    let module: Object<'_> = scope.globals().get("picture")?;
    let draw: Function<'_> = module.get("draw")?;
    let promise: Promise<'_> = draw.call((spec, width, theme))?;
    promise.finish()
}

fn script_error(scope: &Ctx<'_>, error: rquickjs::Error) -> anyhow::Error {
    let thrown = scope.catch();
    match thrown.as_exception().and_then(rquickjs::Exception::message) {
        Some(message) => anyhow!("{message}"),
        None => anyhow!("{error}"),
    }
}

/// A picture for Word and Markdown, which cannot rely on SVG.
pub(super) struct Png {
    pub bytes: Vec<u8>,
    /// Whether no font had some of its letters.
    pub lacks_letters: bool,
}

impl Png {
    pub fn url(&self) -> String {
        format!("data:image/png;base64,{}", STANDARD.encode(&self.bytes))
    }
}

impl Picture {
    pub fn png(&self) -> anyhow::Result<Png> {
        // The library's own resolver would read any file that an image names.
        let image_href = usvg::ImageHrefResolver {
            resolve_data: Box::new(|_, _, _, _| None),
            resolve_string: Box::new(|_, _, _| None),
        };
        let fonts = Fonts::default();
        let resolvers = usvg::Resolvers { image_href, font: &fonts };
        let tree = usvg::Tree::from_str(&self.svg, &usvg::Options::default(), &resolvers)?;
        let size = tree.size();
        let scale = PIXELS_PER_POINT.min(LONGEST_SIDE / size.width().max(size.height()));
        let pixels = |points: f32| (points * scale).ceil() as u32;
        let mut pixmap =
            tiny_skia::Pixmap::new(pixels(size.width()), pixels(size.height())).context("The chart has no size.")?;
        pixmap.fill(tiny_skia::Color::WHITE);
        resvg::render(&tree, tiny_skia::Transform::from_scale(scale, scale), &mut pixmap.as_mut());
        Ok(Png { bytes: pixmap.encode_png()?, lacks_letters: fonts::lacks_letters(tree.root()) })
    }

    /// As an image, an SVG can neither run nor load anything.
    pub fn svg_url(&self) -> String {
        format!("data:image/svg+xml;base64,{}", STANDARD.encode(&self.svg))
    }
}
