//! Colours, transparency and what is hidden.

use std::collections::{HashMap, HashSet};

use super::entity::{Attributes, Entity, Id};
use super::index::Index;
use super::schema::Kind;
use crate::io::error::Result;
use crate::io::note::Notes;
use crate::model::{Appearance, Color};
use crate::sort::Arrange;

/// No list of styles is followed further than this. Real ones have two or three entries.
const MOST_STYLES: usize = 6;

const NAMED_COLORS: [(&str, Color); 8] = [
    ("black", [0.0, 0.0, 0.0]),
    ("red", [1.0, 0.0, 0.0]),
    ("green", [0.0, 1.0, 0.0]),
    ("blue", [0.0, 0.0, 1.0]),
    ("yellow", [1.0, 1.0, 0.0]),
    ("magenta", [1.0, 0.0, 1.0]),
    ("cyan", [0.0, 1.0, 1.0]),
    ("white", [1.0, 1.0, 1.0]),
];

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Style {
    surface: Appearance,
    curve: Option<Color>,
}

impl Style {
    pub fn of(self, is_curve: bool) -> Appearance {
        if is_curve { Appearance::opaque(self.curve.or(self.surface.color)) } else { self.surface }
    }

    /// Takes in a style, or one of the entities that it is made of.
    fn add(&mut self, entity: Entity<'_>) -> Result<()> {
        entity.read(|a| {
            match entity.kind() {
                Kind::SurfaceStyle => {
                    let (is_back, side) = (a.choice()? == "NEGATIVE", a.entity()?);
                    if side.kind() == Kind::SideStyle && !(is_back && self.surface.color.is_some())
                    {
                        side.read(|a| {
                            each(a.skip(1), |element| self.add_surface_element(element))
                        })?;
                    }
                }
                Kind::CurveStyle => self.curve = color(a.skip(3))?.or(self.curve),
                _ => {}
            }
            Ok(())
        })
    }

    fn add_surface_element(&mut self, element: Entity<'_>) -> Result<()> {
        let surface = &mut self.surface;
        element.read(|a| match element.kind() {
            Kind::SurfaceFill => a.entity()?.read_as(Kind::Fill, "a fill", |a| {
                each(a.skip(1), |fill| {
                    if fill.kind() == Kind::FillColor {
                        surface.color = fill.read(|a| color(a.skip(1)))?.or(surface.color);
                    }
                    Ok(())
                })
            }),
            Kind::Rendering | Kind::RenderingWithProperties => {
                surface.color = surface.color.or(color(a.skip(1))?);
                each(a, |property| {
                    if property.kind() == Kind::Transparency {
                        surface.transparency = property.read(level)?;
                    }
                    Ok(())
                })
            }
            _ => Ok(()),
        })
    }
}

/// A style that an item has only where it is reached through some occurrences.
pub struct StyleInContext {
    pub occurrences: Vec<Id>,
    pub item: Id,
    pub style: Style,
}

#[derive(Default)]
pub struct Styles<'a> {
    /// Each item with an assignment of styles to it, sorted by item. Later ones override.
    assignments: Vec<(Id, Entity<'a>)>,
    pub in_context: Vec<StyleInContext>,
    hidden: HashSet<Id>,
}

impl<'a> Styles<'a> {
    /// `occurrences` has the occurrence that each entity which can be a style's context stands for.
    pub fn new(
        index: &'a Index<'a>,
        occurrences: &HashMap<Id, Id>,
        notes: &mut Notes,
    ) -> Result<Self> {
        let (mut styles, mut ranked, mut shown) = (Self::default(), Vec::new(), Vec::new());
        for invisibility in index.all(Kind::Invisibility) {
            let read = invisibility.read(|a| styles.hide(a));
            read.or_else(|error| notes.skip(invisibility.place(), error))?;
        }
        for styled in index.all(Kind::StyledItem) {
            let read = styled.read(|a| {
                let (mut list, item) = (*a.unnamed(), a.skip(1).entity()?);
                if !styles.hidden.is_empty() {
                    shown.push((item.id, !styles.hidden.contains(&styled.id)));
                }
                let path = if styled.kind() == Kind::ItemInContext {
                    a.skip(1).entities()?
                } else {
                    Vec::new()
                };
                each(&mut list, |assignment| {
                    let is_bound = assignment.kind() == Kind::AssignmentInContext;
                    let context =
                        is_bound.then(|| assignment.read(|a| a.skip(1).entity())).transpose()?;
                    let known =
                        path.iter().chain(&context).filter_map(|step| occurrences.get(&step.id));
                    let occurrences: Vec<Id> = known.copied().collect();
                    if occurrences.is_empty() {
                        ranked.push((
                            item.id,
                            !is_bound,
                            styled.is_a(Kind::OverridingItem),
                            assignment,
                        ));
                    } else {
                        let style = assigned(Style::default(), assignment)?;
                        styles.in_context.push(StyleInContext {
                            occurrences,
                            item: item.id,
                            style,
                        });
                    }
                    Ok(())
                })
            });
            read.or_else(|error| notes.skip(styled.place(), error))?;
        }
        ranked.arrange_by_key(|&(item, is_general, overrides, _)| (item, is_general, overrides));
        styles.assignments =
            ranked.into_iter().map(|(item, .., assignment)| (item, assignment)).collect();
        // A saved view may hide an item that another shows.
        shown.hot_sort();
        let never_shown = shown.chunk_by(|a, b| a.0 == b.0).filter(|all| !all[all.len() - 1].1);
        styles.hidden.extend(never_shown.map(|all| all[0].0));
        Ok(styles)
    }

    fn hide(&mut self, invisibility: &mut Attributes<'a>) -> Result<()> {
        for item in invisibility.members()?.into_iter().flatten() {
            if self.hidden.insert(item.id) && item.kind() == Kind::Layer {
                let members = item.read(|a| a.skip(2).members())?;
                self.hidden.extend(members.into_iter().flatten().map(|member| member.id));
            }
        }
        Ok(())
    }

    pub fn hides(&self, item: Entity<'_>) -> bool {
        !self.hidden.is_empty() && self.hidden.contains(&item.id)
    }

    /// Shows everything, and says whether anything was hidden.
    pub fn reveal(&mut self) -> bool {
        !std::mem::take(&mut self.hidden).is_empty()
    }

    /// An item's own style. One that is broken costs only itself.
    pub fn style(&self, item: Entity<'_>, notes: &mut Notes) -> Style {
        let end = self.assignments.partition_point(|entry| entry.0 <= item.id);
        let own = self.assignments[end.saturating_sub(MOST_STYLES)..end]
            .iter()
            .filter(|entry| entry.0 == item.id);
        own.fold(Style::default(), |style, &(_, assignment)| {
            assigned(style, assignment).unwrap_or_else(|error| {
                let _ = notes.skip(assignment.place(), error);
                style
            })
        })
    }
}

/// A style, overridden by those of an assignment.
fn assigned(before: Style, assignment: Entity<'_>) -> Result<Style> {
    let mut own = Style::default();
    assignment.read_as(Kind::Assignment, "a style", |a| each(a, |style| own.add(style)))?;
    let has_surface = own.surface != Appearance::default();
    let surface = Appearance { color: own.surface.color.or(before.surface.color), ..own.surface };
    Ok(Style {
        surface: if has_surface { surface } else { before.surface },
        curve: own.curve.or(before.curve),
    })
}

/// Visits the first few entities of a list.
fn each<'a>(a: &mut Attributes<'a>, mut visit: impl FnMut(Entity<'a>) -> Result<()>) -> Result<()> {
    let mut left = MOST_STYLES;
    a.each(|a| {
        if a.peek() == b'#' && left > 0 {
            left -= 1;
            return visit(a.entity()?);
        }
        a.skip(1);
        Ok(())
    })
}

fn level(a: &mut Attributes<'_>) -> Result<f32> {
    Ok(a.number()?.clamp(0.0, 1.0) as f32)
}

fn color(a: &mut Attributes<'_>) -> Result<Option<Color>> {
    let Some(entity) = a.optional_entity()? else { return Ok(None) };
    entity.read(|a| match entity.kind() {
        Kind::Rgb => {
            a.unnamed();
            Ok(Some([level(a)?, level(a)?, level(a)?]))
        }
        Kind::NamedColor => {
            let name = a.text()?.unwrap_or_default();
            Ok(NAMED_COLORS
                .iter()
                .find(|known| known.0.eq_ignore_ascii_case(&name))
                .map(|known| known.1))
        }
        _ => Ok(None),
    })
}
