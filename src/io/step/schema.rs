//! The entity types that are read, each under the nearest supertype that matters here.

macro_rules! kinds {
    ($($kind:ident $keyword:literal $(< $parent:ident)?,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Kind {
            $($kind,)*
            Unknown,
        }

        const KINDS: &[(Kind, &str, Option<Kind>)] =
            &[$((Kind::$kind, $keyword, kinds!(@parent $($parent)?)),)*];
    };
    (@parent $parent:ident) => { Some(Kind::$parent) };
    (@parent) => { None };
}

// Of two subtypes that a complex entity has, the later counts.
kinds! {
    CartesianPoint "CARTESIAN_POINT" < Item,
    OrientedEdge "ORIENTED_EDGE" < Edge,
    Direction "DIRECTION" < Item,
    EdgeCurve "EDGE_CURVE" < Edge,
    Line "LINE" < Curve,
    Vector "VECTOR" < Item,
    VertexPoint "VERTEX_POINT" < Item,
    Placement "AXIS2_PLACEMENT_3D" < Located,
    EdgeLoop "EDGE_LOOP" < Path,
    AdvancedFace "ADVANCED_FACE" < FaceSurface,
    FaceOuterBound "FACE_OUTER_BOUND" < FaceBound,
    FaceBound "FACE_BOUND" < Item,
    Plane "PLANE" < ElementarySurface,
    Circle "CIRCLE" < Conic,
    Item "REPRESENTATION_ITEM",

    Located "PLACEMENT" < Item,
    FlatPlacement "AXIS2_PLACEMENT_2D" < Located,
    Axis "AXIS1_PLACEMENT" < Located,
    Operator "CARTESIAN_TRANSFORMATION_OPERATOR" < Item,
    SpatialOperator "CARTESIAN_TRANSFORMATION_OPERATOR_3D" < Operator,

    Curve "CURVE" < Item,
    Conic "CONIC" < Curve,
    Ellipse "ELLIPSE" < Conic,
    Hyperbola "HYPERBOLA" < Conic,
    Parabola "PARABOLA" < Conic,
    Polyline "POLYLINE" < Curve,
    SplineCurve "B_SPLINE_CURVE" < Curve,
    CurveWithKnots "B_SPLINE_CURVE_WITH_KNOTS" < SplineCurve,
    BezierCurve "BEZIER_CURVE" < SplineCurve,
    UniformCurve "UNIFORM_CURVE" < SplineCurve,
    QuasiUniformCurve "QUASI_UNIFORM_CURVE" < SplineCurve,
    TrimmedCurve "TRIMMED_CURVE" < Curve,
    CompositeCurve "COMPOSITE_CURVE" < Curve,
    CompositeOnSurface "COMPOSITE_CURVE_ON_SURFACE" < CompositeCurve,
    BoundaryCurve "BOUNDARY_CURVE" < CompositeOnSurface,
    OuterBoundaryCurve "OUTER_BOUNDARY_CURVE" < BoundaryCurve,
    Segment "COMPOSITE_CURVE_SEGMENT",
    ReparametrisedSegment "REPARAMETRISED_COMPOSITE_CURVE_SEGMENT" < Segment,
    SurfaceCurve "SURFACE_CURVE" < Curve,
    SeamCurve "SEAM_CURVE" < SurfaceCurve,
    IntersectionCurve "INTERSECTION_CURVE" < SurfaceCurve,
    BoundedSurfaceCurve "BOUNDED_SURFACE_CURVE" < SurfaceCurve,
    Pcurve "PCURVE" < Curve,
    BoundedPcurve "BOUNDED_PCURVE" < Pcurve,
    OffsetCurve "OFFSET_CURVE_3D" < Curve,
    FlatOffsetCurve "OFFSET_CURVE_2D" < Curve,
    CurveReplica "CURVE_REPLICA" < Curve,

    Surface "SURFACE" < Item,
    ElementarySurface "ELEMENTARY_SURFACE" < Surface,
    Cylinder "CYLINDRICAL_SURFACE" < ElementarySurface,
    Cone "CONICAL_SURFACE" < ElementarySurface,
    Sphere "SPHERICAL_SURFACE" < ElementarySurface,
    Torus "TOROIDAL_SURFACE" < ElementarySurface,
    DegenerateTorus "DEGENERATE_TOROIDAL_SURFACE" < Torus,
    SplineSurface "B_SPLINE_SURFACE" < Surface,
    SurfaceWithKnots "B_SPLINE_SURFACE_WITH_KNOTS" < SplineSurface,
    BezierSurface "BEZIER_SURFACE" < SplineSurface,
    UniformSurface "UNIFORM_SURFACE" < SplineSurface,
    QuasiUniformSurface "QUASI_UNIFORM_SURFACE" < SplineSurface,
    SweptSurface "SWEPT_SURFACE" < Surface,
    Extrusion "SURFACE_OF_LINEAR_EXTRUSION" < SweptSurface,
    Revolution "SURFACE_OF_REVOLUTION" < SweptSurface,
    OffsetSurface "OFFSET_SURFACE" < Surface,
    SurfaceReplica "SURFACE_REPLICA" < Surface,
    RectangularSurface "RECTANGULAR_TRIMMED_SURFACE" < Surface,
    CurveBoundedSurface "CURVE_BOUNDED_SURFACE" < Surface,
    CompositeSurface "RECTANGULAR_COMPOSITE_SURFACE" < Surface,
    SurfacePatch "SURFACE_PATCH",

    Edge "EDGE" < Item,
    Subedge "SUBEDGE" < Edge,
    Path "PATH" < Item,
    VertexLoop "VERTEX_LOOP" < Item,
    PolyLoop "POLY_LOOP" < Item,
    Face "FACE" < Item,
    FaceSurface "FACE_SURFACE" < Face,
    OrientedFace "ORIENTED_FACE" < Face,
    FaceSet "CONNECTED_FACE_SET" < Item,
    OpenShell "OPEN_SHELL" < FaceSet,
    ClosedShell "CLOSED_SHELL" < FaceSet,
    OrientedOpenShell "ORIENTED_OPEN_SHELL" < OpenShell,
    OrientedClosedShell "ORIENTED_CLOSED_SHELL" < ClosedShell,
    Solid "MANIFOLD_SOLID_BREP" < Item,
    FacetedSolid "FACETED_BREP" < Solid,
    SolidWithVoids "BREP_WITH_VOIDS" < Solid,
    ShellModel "SHELL_BASED_SURFACE_MODEL" < Item,
    FaceModel "FACE_BASED_SURFACE_MODEL" < Item,
    EdgeModel "EDGE_BASED_WIREFRAME_MODEL" < Item,
    WireModel "SHELL_BASED_WIREFRAME_MODEL" < Item,
    EdgeSet "CONNECTED_EDGE_SET" < Item,
    WireShell "WIRE_SHELL" < Item,
    GeometricSet "GEOMETRIC_SET" < Item,
    CurveSet "GEOMETRIC_CURVE_SET" < GeometricSet,

    Coordinates "COORDINATES_LIST" < Item,
    TessellatedSolid "TESSELLATED_SOLID" < Item,
    TessellatedShell "TESSELLATED_SHELL" < Item,
    TessellatedFace "TESSELLATED_FACE" < Item,
    TriangulatedFace "TRIANGULATED_FACE" < TessellatedFace,
    StrippedFace "COMPLEX_TRIANGULATED_FACE" < TessellatedFace,
    TessellatedSet "TESSELLATED_SURFACE_SET" < Item,
    TriangulatedSet "TRIANGULATED_SURFACE_SET" < TessellatedSet,
    StrippedSet "COMPLEX_TRIANGULATED_SURFACE_SET" < TessellatedSet,

    Representation "REPRESENTATION",
    ShapeRepresentation "SHAPE_REPRESENTATION" < Representation,
    FlatRepresentation "DEFINITIONAL_REPRESENTATION" < Representation,
    Relationship "REPRESENTATION_RELATIONSHIP",
    ShapeRelationship "SHAPE_REPRESENTATION_RELATIONSHIP" < Relationship,
    PlacedRelationship "REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION" < Relationship,
    ItemTransformation "ITEM_DEFINED_TRANSFORMATION",
    MappedItem "MAPPED_ITEM" < Item,
    Map "REPRESENTATION_MAP",
    Product "PRODUCT",
    Formation "PRODUCT_DEFINITION_FORMATION",
    SourcedFormation "PRODUCT_DEFINITION_FORMATION_WITH_SPECIFIED_SOURCE" < Formation,
    Definition "PRODUCT_DEFINITION",
    DocumentedDefinition "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS" < Definition,
    DefinitionRelationship "PRODUCT_DEFINITION_RELATIONSHIP",
    Usage "NEXT_ASSEMBLY_USAGE_OCCURRENCE" < DefinitionRelationship,
    Property "PROPERTY_DEFINITION",
    ProductShape "PRODUCT_DEFINITION_SHAPE" < Property,
    Aspect "SHAPE_ASPECT",
    PropertyRepresentation "PROPERTY_DEFINITION_REPRESENTATION",
    ShapeDefinition "SHAPE_DEFINITION_REPRESENTATION" < PropertyRepresentation,
    UsagePlacement "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION",
    DocumentFile "DOCUMENT_FILE",

    SiUnit "SI_UNIT",
    ConvertedUnit "CONVERSION_BASED_UNIT",
    Measure "MEASURE_WITH_UNIT",
    LengthMeasure "LENGTH_MEASURE_WITH_UNIT" < Measure,
    AngleMeasure "PLANE_ANGLE_MEASURE_WITH_UNIT" < Measure,

    StyledItem "STYLED_ITEM" < Item,
    OverridingItem "OVER_RIDING_STYLED_ITEM" < StyledItem,
    ItemInContext "CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM" < OverridingItem,
    Assignment "PRESENTATION_STYLE_ASSIGNMENT",
    AssignmentInContext "PRESENTATION_STYLE_BY_CONTEXT" < Assignment,
    SurfaceStyle "SURFACE_STYLE_USAGE",
    SideStyle "SURFACE_SIDE_STYLE",
    SurfaceFill "SURFACE_STYLE_FILL_AREA",
    Fill "FILL_AREA_STYLE",
    FillColor "FILL_AREA_STYLE_COLOUR",
    Rendering "SURFACE_STYLE_RENDERING",
    RenderingWithProperties "SURFACE_STYLE_RENDERING_WITH_PROPERTIES" < Rendering,
    Transparency "SURFACE_STYLE_TRANSPARENT",
    CurveStyle "CURVE_STYLE",
    Rgb "COLOUR_RGB",
    NamedColor "DRAUGHTING_PRE_DEFINED_COLOUR",
    Layer "PRESENTATION_LAYER_ASSIGNMENT",
    Invisibility "INVISIBILITY",
}

const SLOTS: usize = 1024;

/// Each kind at the hash of its keyword, or in the first free slot after that.
static BY_HASH: [Kind; SLOTS] = {
    let (mut table, mut index) = ([Kind::Unknown; SLOTS], 0);
    while index < KINDS.len() {
        let mut slot = hash(KINDS[index].1.as_bytes());
        while !matches!(table[slot], Kind::Unknown) {
            slot = (slot + 1) % SLOTS;
        }
        (table[slot], index) = (KINDS[index].0, index + 1);
    }
    table
};

/// The same in either letter case.
const fn hash(keyword: &[u8]) -> usize {
    let [first, .., last] = *keyword else { return 0 };
    (keyword.len() * 149 + (first % 32) as usize * 37 + (last % 32) as usize * 3) % SLOTS
}

impl Kind {
    /// The kind of a keyword in either letter case.
    pub fn of(keyword: &[u8]) -> Self {
        let mut slot = hash(keyword);
        while BY_HASH[slot] != Self::Unknown {
            let name = BY_HASH[slot].keyword().as_bytes();
            if name == keyword || name.eq_ignore_ascii_case(keyword) {
                return BY_HASH[slot];
            }
            slot = (slot + 1) % SLOTS;
        }
        // Its dozens of subtypes only restrict what it may hold.
        let suffix = b"_SHAPE_REPRESENTATION";
        let tail = &keyword[keyword.len().saturating_sub(suffix.len())..];
        if tail.eq_ignore_ascii_case(suffix) { Self::ShapeRepresentation } else { Self::Unknown }
    }

    pub fn keyword(self) -> &'static str {
        KINDS.get(self as usize).map_or("", |entry| entry.1)
    }

    /// The kind itself and then its supertypes.
    pub fn lineage(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |&kind| KINDS.get(kind as usize)?.2)
    }

    #[inline]
    pub fn is_a(self, other: Self) -> bool {
        self == other || self.lineage().any(|kind| kind == other)
    }

    /// For each kind, whether it is this one or a subtype.
    pub fn subtypes(self) -> [bool; 256] {
        std::array::from_fn(|index| KINDS.get(index).is_some_and(|entry| entry.0.is_a(self)))
    }
}
