//! The forms of each definition as a manual writes them, to show which were most likely meant when none fits.

use super::Value;
use crate::apt::error::AptError;
use crate::apt::language::Word;

/// Values beyond these are neither shown nor compared.
const SHOWN: usize = 14;

/// Any other item in lower case is a number.
const NOUNS: [&str; 10] = [
    "point", "vector", "line", "plane", "circle", "conic", "tabcyl", "surface", "matrix", "pattern",
];

/// XLARGE stands for all six words that choose a side, and POSX for all six directions.
fn forms(kind: Word) -> &'static [&'static str] {
    match kind {
        Word::Point => &[
            "x,y,z",
            "x,y",
            "XLARGE,INTOF,line,circle",
            "INTOF,line,line",
            "XLARGE,INTOF,circle,circle",
            "XLARGE,INTOF,line,conic",
            "INTOF,plane,plane,plane",
            "INTOF,line,tabcyl,point",
            "CENTER,circle",
            "circle,ATANGL,angle",
            "RTHETA,XYPLAN|YZPLAN|ZXPLAN,radius,angle",
            "THETAR,XYPLAN|YZPLAN|ZXPLAN,angle,radius",
            "pattern,index",
        ],
        Word::Line => &[
            "point,point",
            "x1,y1,x2,y2",
            "x1,y1,z1,x2,y2,z2",
            "point,ATANGL|SLOPE,angle",
            "point,ATANGL|SLOPE,angle,line",
            "point,PARLEL|PERPTO,line",
            "PARLEL,line,XLARGE,distance",
            "point,LEFT|RIGHT,TANTO,circle",
            "LEFT|RIGHT,TANTO,circle,LEFT|RIGHT,TANTO,circle",
            "XLARGE,TANTO,circle,ATANGL,angle",
            "XAXIS|YAXIS,offset",
            "ATANGL|SLOPE,angle,INTERC,y",
            "INTOF,plane,plane",
            "point,TANTO|PERPTO,tabcyl,point",
        ],
        Word::Circle => &[
            "CENTER,point,RADIUS,r",
            "x,y,r",
            "x,y,z,r",
            "CENTER,point,point",
            "CENTER,point,TANTO,line",
            "CENTER,point,LARGE|SMALL,TANTO,circle",
            "point,point,point",
            "XLARGE,line,XLARGE,line,RADIUS,r",
            "XLARGE,line,XLARGE,line,XLARGE,line",
            "XLARGE,line,XLARGE,IN|OUT,circle,RADIUS,r",
            "XLARGE,IN|OUT,circle,IN|OUT,circle,RADIUS,r",
            "XLARGE,point,point,RADIUS,r",
            "TANTO,line,XLARGE,point,RADIUS,r",
            "TANTO,line,XLARGE,tabcyl,XLARGE,point,RADIUS,r",
            "circle,LARGE|SMALL,distance",
        ],
        Word::Plane => &[
            "a,b,c,d",
            "point,point,point",
            "point,PARLEL,plane",
            "point,PERPTO,vector",
            "PARLEL,plane,XLARGE,distance",
            "PERPTO,plane,point,point",
            "point,PERPTO,plane,plane",
            "XYPLAN|YZPLAN|ZXPLAN,offset",
        ],
        Word::Vector => &[
            "x,y,z",
            "point,point",
            "vector,PLUS|MINUS|CROSS,vector",
            "factor,TIMES,vector",
            "UNIT,vector",
            "PERPTO,plane,POSX",
            "PARLEL,INTOF,plane,plane,POSX",
            "LENGTH,length,ATANGL,angle,XYPLAN|YZPLAN|ZXPLAN",
            "ATANGL,angle,line,XLARGE",
        ],
        Word::Cylndr => &["point,vector,radius", "x,y,z,i,j,k,radius"],
        Word::Cone => &["point,vector,half-angle"],
        Word::Sphere => &[
            "CENTER,point,RADIUS,r",
            "x,y,z,r",
            "CENTER,point,point",
            "CENTER,point,TANTO,plane",
            "point,point,point,point",
        ],
        Word::Ellips | Word::Hyperb => &["CENTER,point,a,b,angle"],
        Word::Gconic => &["a,b,c,d,e,f", "p,q,r,s,t"],
        Word::Lconic => &[
            "5PT,point,point,point,point,point",
            "4PT1SL,point,slope,point,point,point",
            "3PT2SL,point,slope,point,slope,point",
        ],
        Word::Qadric => &["a,b,c,f,g,h,p,q,r,d"],
        Word::Tabcyl => &[
            "NOZ|NOX|NOY,SPLINE,x1,y1,x2,y2,x3,y3",
            "NOZ,SPLINE,point,point,point",
            "XYZ,SPLINE,vector,point,point,point",
        ],
        Word::Rldsrf => &[
            "surface,point,point,vector,surface,point,point,vector",
            "surface,point,point,vector,point",
        ],
        Word::Matrix => &[
            "TRANSL,x,y,z",
            "XYROT|YZROT|ZXROT,angle",
            "XYROT|YZROT|ZXROT,angle,TRANSL,x,y,z",
            "SCALE,factor",
            "MIRROR,plane",
            "INVERS,matrix",
            "matrix,matrix",
            "point,vector,vector",
            "a1,b1,c1,d1,a2,b2,c2,d2,a3,b3,c3,d3",
        ],
        Word::Patern => &[
            "LINEAR,point,point,count",
            "LINEAR,point,vector,count",
            "LINEAR,point,vector,INCR,count,AT,step",
            "ARC,circle,from,to,CLW|CCLW,count",
            "ARC,circle,from,CLW|CCLW,INCR,count,AT,angle",
            "PARLEL,pattern,pattern",
            "PARLEL,pattern,vector,count",
            "RANDOM,point,pattern",
        ],
        _ => &[],
    }
}

/// The error for values that fit no form of the type.
pub fn no_form(kind: Word, values: &[Value]) -> AptError {
    let (name, shown) = (kind.spelling(), &values[..values.len().min(SHOWN)]);
    let nouns: Vec<_> = shown.iter().map(Value::noun).collect();
    let more = if values.len() > SHOWN { ", …" } else { "" };
    let mut nearest = forms(kind).to_vec();
    nearest.sort_by_cached_key(|form| difference(form, shown));
    let nearest: Vec<_> = nearest.iter().take(2).map(|form| format!("{name}/{form}")).collect();
    AptError::new(format!("no form of {name} takes ({}{more})", nouns.join(", ")))
        .help(format!("write it as {}", nearest.join(" or ")))
}

/// How many values must be added or dropped to fit the form.
fn difference(form: &str, values: &[Value]) -> usize {
    // For each count of leading values, the difference from the items so far.
    let mut row: Vec<usize> = (0..=values.len()).collect();
    for item in form.split(',') {
        let above = row.clone();
        row[0] += 1;
        for (index, value) in values.iter().enumerate() {
            let skipped = 1 + row[index].min(above[index + 1]);
            row[index + 1] = if fits(item, value) { above[index] } else { skipped };
        }
    }
    row[values.len()]
}

fn fits(item: &str, value: &Value) -> bool {
    match (item, value) {
        ("XLARGE" | "POSX", _) => matches!(value.as_operand(), Ok(Value::Towards(_))),
        ("surface", _) => value.surface().is_ok(),
        ("tabcyl", Value::Tabulated(_)) => true,
        (_, Value::Number(_)) => item == item.to_ascii_lowercase() && !NOUNS.contains(&item),
        _ => item.split('|').any(|choice| choice == value.noun()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::apt::language::{Class, Names};
    use crate::apt::tests::run;

    /// The values may well define nothing, but the processor must know each form that it advises.
    #[test]
    fn every_form_that_is_advised_is_accepted() {
        let given = "point1=POINT/1,2;vector1=VECTOR/0,1,1;line1=LINE/XAXIS;plane1=PLANE/0,0,1,0;\
            circle1=CIRCLE/0,0,1;conic1=GCONIC/1,0,2,0,0,-1;tabcyl1=TABCYL/NOZ,SPLINE,0,0,1,1;\
            surface1=CIRCLE/0,0,1;matrix1=MATRIX/SCALE,2;pattern1=PATERN/RANDOM,point1";
        let example = |item: &str| match item.split('|').next_back().unwrap() {
            noun if NOUNS.contains(&noun) => format!("{noun}1"),
            number if number == number.to_ascii_lowercase() => "1".into(),
            word => word.into(),
        };
        let names = Names::default();
        for kind in names.of_class(Class::Geometry) {
            let forms = forms(names.find(kind).unwrap().word().unwrap());
            assert!(!forms.is_empty(), "{kind}");
            for form in forms {
                let values: Vec<_> = form.split(',').map(example).collect();
                let said =
                    run(&format!("{given};A={kind}/{}", values.join(","))).reading.diagnostics;
                let is_unknown =
                    |message: &str| message.contains("no form") || message.contains("not defined");
                assert!(!said.iter().any(|it| is_unknown(&it.message)), "{kind}/{form}: {said:?}");
            }
        }
    }
}
