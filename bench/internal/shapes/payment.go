package shapes

import (
	"fmt"
	"strings"

	oas "github.com/praxis-go/praxis/bench/internal/shapes/oas/payment"
)

// paymentShape is a charge with its items, pretty-printed: long names, UUIDs as strings, maps and nulls.
func paymentShape() Shape {
	return Shape{
		Name:   "payment",
		Praxis: praxisApp[payment](),
		Ogen:   ogenServer(oas.NewServer, oas.Handler.Create),
		small:  indented(paymentBody(1)),
		large:  indented(paymentBody(80)),
	}
}

type payment struct {
	IdempotencyKey                string            `json:"idempotency_key" jsonschema:"format=uuid"`
	AmountInMinorUnits            int64             `json:"amount_in_minor_units" jsonschema:"minimum=1,maximum=99999999"`
	Currency                      string            `json:"currency" jsonschema:"enum=eur,enum=usd,enum=gbp,enum=jpy,enum=chf,enum=sek"`
	CaptureMethod                 string            `json:"capture_method" jsonschema:"enum=automatic,enum=automatic_async,enum=manual"`
	StatementDescriptorSuffix     *string           `json:"statement_descriptor_suffix" jsonschema:"maxLength=22"`
	SavePaymentMethodForFutureUse bool              `json:"save_payment_method_for_future_use"`
	PaymentMethodDetails          card              `json:"payment_method_details"`
	Metadata                      map[string]string `json:"metadata" jsonschema:"maxProperties=50,maxLength=500"`
	LineItems                     []paymentItem     `json:"line_items" jsonschema:"minItems=1,maxItems=250"`
}

type card struct {
	Token                     string  `json:"token" jsonschema:"pattern=^tok_[A-Za-z0-9]{24}$"`
	ExpirationMonth           int     `json:"expiration_month" jsonschema:"minimum=1,maximum=12"`
	ExpirationYear            int     `json:"expiration_year" jsonschema:"minimum=2020,maximum=2100"`
	ThreeDSecureTransactionID *string `json:"three_d_secure_transaction_id" jsonschema:"format=uuid"`
}

type paymentItem struct {
	ProductID              string   `json:"product_id" jsonschema:"format=uuid"`
	Description            string   `json:"description" jsonschema:"minLength=1,maxLength=200"`
	Quantity               int      `json:"quantity" jsonschema:"minimum=1"`
	UnitAmountExcludingTax int64    `json:"unit_amount_excluding_tax" jsonschema:"minimum=0"`
	UnitAmountIncludingTax int64    `json:"unit_amount_including_tax" jsonschema:"minimum=0"`
	DiscountPercentage     *float64 `json:"discount_percentage" jsonschema:"exclusiveMinimum=0,maximum=100"`
	TaxRateIdentifiers     []string `json:"tax_rate_identifiers" jsonschema:"maxItems=5,maxLength=40"`
}

func paymentBody(items int) string {
	return fmt.Sprintf(`{"idempotency_key": %q, "amount_in_minor_units": %d, "currency": "eur", "capture_method": "automatic",
		"statement_descriptor_suffix": "ORDER 20417", "save_payment_method_for_future_use": false,
		"payment_method_details": {"token": "tok_%s", "expiration_month": 8, "expiration_year": 2029,
			"three_d_secure_transaction_id": %q},
		"metadata": {"order_number": "20417", "sales_channel": "web", "campaign": "spring-2026"}, "line_items": %s}`,
		id(0), 2399*items, strings.Repeat("a1B2c3", 4), id(1), list(items, func(i int) string {
			return fmt.Sprintf(`{"product_id": %q, "description": %q, "quantity": %d, "unit_amount_excluding_tax": %d,
				"unit_amount_including_tax": %d, "discount_percentage": %s, "tax_rate_identifiers": %s}`,
				id(2+i), pick(i, "Loose green tea, 250 g", `Baking tin, 9" round`, "Crème fraîche", "Gift wrapping"), 1+i%5,
				500+i*130, 600+i*156, pick(i, "null", "12.5", "null"), some(i, (i+1)%3, "vat_standard", "vat_reduced", "city_levy"))
		}))
}
