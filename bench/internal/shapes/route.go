package shapes

import (
	"fmt"
	"math"

	oas "github.com/praxis-go/praxis/bench/internal/shapes/oas/route"
)

// routeShape is a GeoJSON collection of lines, from a browser: lists of short lists, whose floats have all their digits.
func routeShape() Shape {
	return Shape{
		Name:   "route",
		Praxis: praxisApp[featureCollection](),
		Ogen:   ogenServer(oas.NewServer, oas.Handler.Create),
		small:  compact(routeBody(1, 8)),
		large:  compact(routeBody(12, 60)),
	}
}

type featureCollection struct {
	Type     string    `json:"type" jsonschema:"enum=FeatureCollection"`
	BBox     []float64 `json:"bbox" jsonschema:"minItems=4,maxItems=6"`
	Features []feature `json:"features" jsonschema:"minItems=1,maxItems=100"`
}

type feature struct {
	Type       string     `json:"type" jsonschema:"enum=Feature"`
	Geometry   lineString `json:"geometry"`
	Properties leg        `json:"properties"`
}

type lineString struct {
	Type        string      `json:"type" jsonschema:"enum=LineString"`
	Coordinates [][]float64 `json:"coordinates" jsonschema:"minItems=2,maxItems=2000,minimum=-180,maximum=180"`
}

type leg struct {
	Name     string  `json:"name" jsonschema:"maxLength=100"`
	Mode     string  `json:"mode" jsonschema:"enum=walk,enum=cycle,enum=drive"`
	Distance float64 `json:"distance" jsonschema:"minimum=0"`
	Toll     bool    `json:"toll"`
}

func routeBody(legs, points int) string {
	return fmt.Sprintf(`{"type": "FeatureCollection", "bbox": [-9.3, 38.6, -8.9, 38.9], "features": %s}`, list(legs, func(i int) string {
		line := list(points, func(j int) string {
			step := float64(i*points + j)
			return fmt.Sprintf("[%v, %v]", -9.1+math.Sin(step/97)/7, 38.75+math.Cos(step/61)/9)
		})
		return fmt.Sprintf(`{"type": "Feature", "geometry": {"type": "LineString", "coordinates": %s},
			"properties": {"name": "To %s", "mode": %q, "distance": %.1f, "toll": %t}}`,
			line, team(i), pick(i, "drive", "walk", "cycle"), 412.3+float64(i)*97.7, i%4 == 1)
	}))
}
