//! Statements that move the cutter.

use glam::{DVec2, DVec3};

use super::AptInterpreter;
use crate::apt::arelem::{DRIVE, PART};
use crate::apt::error::{AptError, AptResult, require};
use crate::apt::geometry::Value::{Number, Pattern, Point, Word as Is};
use crate::apt::geometry::{self, Value, direction, numbers, spelled_out, whole};
use crate::apt::language::{Expression, Word};
use crate::apt::order::{
    CheckClause, ContourMotion, Direction, Instruction, NamedSurface, Pocket, PostWord, StartUp,
    Stop,
};
use crate::text::Span;
use crate::text::codes::LIMIT;
use crate::text::limits::APT_POCKET_CORNERS;

impl AptInterpreter<'_> {
    /// `None` if the word is not a motion.
    pub(super) fn motion(
        &mut self,
        word: Word,
        span: Span,
        arguments: &[Expression],
    ) -> Option<AptResult<()>> {
        Some(match word {
            Word::From | Word::Goto => self.go_to(word, arguments),
            Word::Godlta => self.shift(arguments),
            Word::Go | Word::Offset => self.start_up(word, arguments),
            Word::Gofwd => self.contour(Direction::Forward, span, arguments),
            Word::Goback => self.contour(Direction::Back, span, arguments),
            Word::Golft => self.contour(Direction::Left, span, arguments),
            Word::Gorgt => self.contour(Direction::Right, span, arguments),
            Word::Goup => self.contour(Direction::Up, span, arguments),
            Word::Godown => self.contour(Direction::Down, span, arguments),
            Word::Pocket => self.pocket(arguments),
            _ => return None,
        })
    }

    fn feed(&mut self, rate: Option<&f64>) -> AptResult<()> {
        rate.map_or(Ok(()), |&rate| self.order(Instruction::Post(PostWord::feed(rate))))
    }

    fn go_to(&mut self, word: Word, arguments: &[Expression]) -> AptResult<()> {
        let mut values = self.list(arguments)?;
        match &values[..] {
            [Pattern(points), options @ ..] if word == Word::Goto => {
                return self.visit(points, options);
            }
            [Number(x), Number(y)] | [Number(x), Number(y), Value::Vector(_), ..] => {
                let point = Point(self.floor.point(DVec2::new(*x, *y)));
                values.splice(..2, [point]);
            }
            [Point(_) | Number(_), ..] | [] => {}
            [other, ..] => {
                let error = other.misplaced("a point").at(arguments[0].span);
                return Err(if word == Word::Goto && other.surface().is_ok() {
                    error.help("GOTO goes to a point; for a surface write GO/TO,surface")
                } else {
                    error
                });
            }
        }
        let (point, axis, feed) = match &numbers(&spelled_out(&values)).unwrap_or_default()[..] {
            [x, y, z, feed @ ..] if feed.len() < 2 => {
                (DVec3::new(*x, *y, *z), None, feed.first().copied())
            }
            [x, y, z, i, j, k, feed @ ..] if feed.len() < 2 => (
                DVec3::new(*x, *y, *z),
                Some(direction(DVec3::new(*i, *j, *k))?),
                feed.first().copied(),
            ),
            _ => {
                return Err(AptError::new(format!(
                    "{} takes a point, then perhaps an axis, then perhaps a feed rate",
                    word.spelling()
                )));
            }
        };
        self.feed(feed.as_ref())?;
        self.order(if word == Word::From {
            Instruction::From(point, axis)
        } else {
            Instruction::GoTo(point, axis)
        })
    }

    fn visit(&mut self, points: &[DVec3], options: &[Value]) -> AptResult<()> {
        let options = match options {
            [Number(rate)] => self.feed(Some(rate)).map(|()| &[][..])?,
            _ => options,
        };
        self.meter.spend(2 * points.len())?;
        let mut lift = 0.0;
        for visit in geometry::visit(points, options, self.meter)? {
            if lift != 0.0 {
                self.order(Instruction::Withdraw(lift))?;
                self.order(Instruction::Above(visit.point, lift))?;
            }
            self.order(Instruction::GoTo(visit.point, None))?;
            lift = visit.lift;
        }
        if lift == 0.0 { Ok(()) } else { self.order(Instruction::Withdraw(lift)) }
    }

    fn shift(&mut self, arguments: &[Expression]) -> AptResult<()> {
        let values = numbers(&spelled_out(&self.list(arguments)?)).unwrap_or_default();
        let (action, feed) = match &values[..] {
            [length, feed @ ..] if feed.len() < 2 => (Instruction::Withdraw(*length), feed),
            [x, y, z, feed @ ..] if feed.len() < 2 => {
                (Instruction::Shift(DVec3::new(*x, *y, *z)), feed)
            }
            _ => {
                return Err(AptError::new(
                    "GODLTA takes a vector or a distance along the axis, then perhaps a feed rate",
                ));
            }
        };
        self.feed(feed.first())?;
        self.order(action)
    }

    /// Takes `[TO|ON|PAST|TANTO|PSTAN,] [n,INTOF,] surface` off the front of the arguments. If only a feed rate is
    /// left, it takes and orders that.
    fn limit(&mut self, rest: &mut &[Expression]) -> AptResult<Option<CheckClause>> {
        let (mut stop, mut count) = (None, None);
        while let Some(argument) = rest.split_off_first() {
            match (self.value(argument)?, stop, count) {
                (Is(Word::To), None, _) => stop = Some(Stop::To),
                (Is(Word::On), None, _) => stop = Some(Stop::On),
                (Is(Word::Past), None, _) => stop = Some(Stop::Past),
                (Is(Word::Tanto | Word::Dstan), None, _) => stop = Some(Stop::Tangent(DRIVE)),
                (Is(Word::Pstan), None, _) => stop = Some(Stop::Tangent(PART)),
                (Number(rate), None, None) if rest.is_empty() => self.feed(Some(&rate))?,
                (Number(number), _, None) if !rest.is_empty() => {
                    require(
                        self.value(&rest[0])?.word() == Some(Word::Intof),
                        "expected a surface, or a count and INTOF",
                    )
                    .and(require(number >= 1.0, "the count before INTOF must be at least 1"))
                    .map_err(|error| error.at(argument.span))?;
                    (count, *rest) = (Some(whole(number)), &rest[1..]);
                }
                (value, ..) => {
                    let surface = self.named_surface(argument, &value)?;
                    return Ok(Some(CheckClause {
                        stop: stop.unwrap_or(Stop::To),
                        count: count.unwrap_or(1),
                        surface,
                        then: None,
                    }));
                }
            }
        }
        require(
            stop.is_none() && count.is_none(),
            "the statement ends where a surface should follow",
        )?;
        Ok(None)
    }

    fn start_up(&mut self, word: Word, mut arguments: &[Expression]) -> AptResult<()> {
        let mut surfaces: Vec<(Stop, NamedSurface)> = Vec::new();
        while let Some(limit) = self.limit(&mut arguments)? {
            require(
                limit.count == 1,
                "a start-up takes no INTOF; choose among positions with INDIRV",
            )?;
            require(
                surfaces.len() == 2 || !matches!(limit.stop, Stop::Tangent(_)),
                "only a third surface takes TANTO",
            )?;
            surfaces.push((limit.stop, limit.surface));
        }
        let along_normal = word == Word::Offset;
        require(
            !along_normal || surfaces.len() < 3,
            "OFFSET takes a drive surface, and perhaps a part surface",
        )?;
        require(
            (1..=3).contains(&surfaces.len()),
            "a start-up takes one, two or three surfaces: drive, part and check",
        )?;
        self.order(Instruction::StartUp(Box::new(StartUp { surfaces, along_normal })))
    }

    fn contour(
        &mut self,
        direction: Direction,
        word: Span,
        arguments: &[Expression],
    ) -> AptResult<()> {
        let Some((drive, mut rest)) = arguments.split_first() else {
            return Err(AptError::new("this motion has no drive surface")
                .help("write it as in GOFWD/L1,TO,L2"));
        };
        let value = self.value(drive)?;
        let drive = self.named_surface(drive, &value)?;
        let mut limits: Vec<_> = self.limit(&mut rest)?.into_iter().collect();
        if let (1, [label, _, _, ..]) = (limits.len(), rest) {
            limits[0].then = Some(self.target(self.labelled(label)?));
            rest = &rest[1..];
            limits.extend(self.limit(&mut rest)?);
            let (Some(second), Some(label)) = (limits.get_mut(1), rest.split_off_first()) else {
                return Err(AptError::new("each of two check surfaces needs a label after it"));
            };
            second.then = Some(self.target(self.labelled(label)?));
        }
        require(
            self.limit(&mut rest)?.is_none(),
            "each of two check surfaces needs a label after it",
        )?;
        let word = self.calls.is_empty().then_some(word);
        self.order(Instruction::Contour(Box::new(ContourMotion { direction, word, drive, limits })))
    }

    fn pocket(&mut self, arguments: &[Expression]) -> AptResult<()> {
        let values = numbers(&spelled_out(&self.list(arguments)?)).unwrap_or_default();
        let parts =
            values.split_first_chunk::<8>().map(|(head, rest)| (head, rest.as_chunks::<3>()));
        let Some((
            &[cutting_radius, step, last_step, entry, clearing, finishing, fixed, kind],
            (corners @ [_, _, _, ..], []),
        )) = parts
        else {
            let help = "the numbers are cutting radius, step, finishing step, three feed rates, \
                        0 or 1 for a fixed step, and type";
            return Err(
                AptError::new("POCKET takes eight numbers and at least three points").help(help)
            );
        };
        if corners.len() > APT_POCKET_CORNERS {
            return Err(AptError::coded(
                LIMIT,
                format!("a pocket cannot have more than {APT_POCKET_CORNERS} corners"),
            ));
        }
        require(step.min(last_step) > 0.0, "both steps of a pocket must be positive")?;
        require([0.0, 1.0, 2.0, 3.0].contains(&kind), "the type of a pocket is 0, 1, 2 or 3")?;
        self.meter.spend(4 * corners.len())?;
        self.order(Instruction::Pocket(Box::new(Pocket {
            cutting_radius: (cutting_radius > 0.0).then_some(cutting_radius),
            step,
            last_step,
            entry_feed: entry,
            clearing_feed: clearing,
            finishing_feed: finishing,
            step_may_shrink: fixed == 0.0,
            corners_on_wall: kind == 1.0 || kind == 3.0,
            floor_is_part: kind >= 2.0,
            corners: corners.iter().copied().map(DVec3::from).collect(),
        })))
    }
}
