package shapes

import (
	"fmt"

	"github.com/google/uuid"

	oas "github.com/praxis-go/praxis/bench/internal/shapes/oas/catalogue"
)

// catalogueShape is an import of products with their variants: lists in lists, optional objects, patterns and prices.
func catalogueShape() Shape {
	return Shape{
		Name:   "catalogue",
		Praxis: praxisApp[catalogue](),
		Ogen:   ogenServer(oas.NewServer, oas.Handler.Create),
		small:  compact(catalogueBody(1)),
		large:  compact(catalogueBody(50)),
	}
}

type catalogue struct {
	ReplaceExisting bool      `json:"replaceExisting"`
	Products        []product `json:"products" jsonschema:"minItems=1,maxItems=500"`
}

type product struct {
	ID              uuid.UUID         `json:"id"`
	Slug            string            `json:"slug" jsonschema:"pattern=^[a-z0-9]+(-[a-z0-9]+)*$"`
	Title           string            `json:"title" jsonschema:"minLength=1,maxLength=150"`
	DescriptionHTML string            `json:"descriptionHtml,omitzero" jsonschema:"maxLength=5000"`
	Status          string            `json:"status" jsonschema:"enum=draft,enum=active,enum=archived"`
	Tags            []string          `json:"tags" jsonschema:"maxItems=25,uniqueItems,maxLength=40"`
	Attributes      map[string]string `json:"attributes" jsonschema:"maxProperties=30,maxLength=100"`
	Dimensions      *dimensions       `json:"dimensions"`
	Variants        []variant         `json:"variants" jsonschema:"minItems=1,maxItems=100"`
}

type dimensions struct {
	Width  float64 `json:"width" jsonschema:"exclusiveMinimum=0"`
	Height float64 `json:"height" jsonschema:"exclusiveMinimum=0"`
	Unit   string  `json:"unit" jsonschema:"enum=cm,enum=in"`
}

type variant struct {
	SKU               string   `json:"sku" jsonschema:"pattern=^[A-Z]{3}-[0-9]{4,8}$"`
	Price             float64  `json:"price" jsonschema:"minimum=0"`
	CompareAtPrice    *float64 `json:"compareAtPrice" jsonschema:"minimum=0"`
	InventoryQuantity int      `json:"inventoryQuantity" jsonschema:"minimum=0"`
	Taxable           bool     `json:"taxable"`
	Options           []string `json:"options" jsonschema:"maxItems=3,minLength=1"`
}

func catalogueBody(products int) string {
	return fmt.Sprintf(`{"replaceExisting": true, "products": %s}`, list(products, func(i int) string {
		variants := list(1+(i+1)%4, func(j int) string {
			return fmt.Sprintf(`{"sku": "KIT-%05d", "options": %s, "price": %d.95, "compareAtPrice": %s, "inventoryQuantity": %d, "taxable": %t}`,
				i*10+j, some(j, (i+2)%3, "Small", "Navy", "Large", "Sand"), 9+i+j*5, pick(i+j, "null", "79.5", "null"), i*j*7%300, i%8 != 7)
		})
		return fmt.Sprintf(`{"id": %q, "title": %q, "slug": "%s-%d", %s "status": %q, "tags": %s, "attributes": %s, %s "variants": %s}`,
			id(i), pick(i, "Linen apron", "Cast iron pan, 28 cm", "Café glasses (set of 6)"), pick(i, "linen-apron", "cast-iron-pan", "cafe-glasses"), i,
			pick(i, `"descriptionHtml": "<p class=\"lead\">Made to last, and easy to clean.<\/p>\n<p>Ships in two days.<\/p>",`, ""),
			pick(i, "active", "active", "draft", "active", "archived"), some(i, (i+3)%6, "kitchen", "gift", "new", "sale", "handmade", "bestseller"),
			pick(i, `{"material": "linen", "origin": "Portugal"}`, `{"material": "iron", "care": "Dry at once", "warranty": "10 years"}`, "{}"),
			pick(i, `"dimensions": {"width": 70, "height": 85.5, "unit": "cm"},`, `"dimensions": null,`, "", ""), variants)
	}))
}
