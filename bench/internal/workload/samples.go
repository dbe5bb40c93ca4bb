package workload

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// SampleOrder is an order of 500 lines. Like the other samples, it is both a request's body and
// what the servers load to answer with.
func SampleOrder() []byte { return compact(order(500, 1)) }

// SampleOrderForm is SampleOrder as a browser sends a form.
func SampleOrderForm() string { return strings.Join(formFields("", order(500, 1)), "&") }

func order(size, quantitySign int) object {
	lines := make([]object, size)
	for i := range lines {
		lines[i] = object{
			{"sku", fmt.Sprintf("SKU-%05d", i+1)},
			{"quantity", quantitySign * (1 + i*7%24)},
			{"price", float64(199+i*731%9800) / 100},
		}
	}
	return object{
		{"customer", "Harbour Street Grocery"},
		{"currency", "EUR"},
		{"note", "Leave it at the side door"},
		{"lines", lines},
	}
}

// SampleSurvey has 100 stations: nested objects, floats of full precision, and optional properties
// of which about half are there.
func SampleSurvey() []byte {
	random := seeded()
	stations := make([]object, 100)
	for i := range stations {
		stations[i] = station(random)
	}
	return compact(object{{"stations", stations}})
}

func station(random *rand.Rand) object {
	s := object{{"id", 1 + random.Int64N(1<<40)}, {"active", toss(random)}}
	if toss(random) {
		s = append(s, member{"label", fmt.Sprint("Mast ", random.IntN(1000))})
	}
	site := object{{"position", position(random)}}
	if toss(random) {
		site = append(site, member{"entrance", position(random)})
	}
	s = append(s, member{"site", site})
	if toss(random) {
		readings := make([]float64, 1+random.IntN(8))
		for i := range readings {
			readings[i] = random.NormFloat64() * 40
		}
		s = append(s, member{"readings", readings})
	}
	return s
}

func position(random *rand.Rand) object {
	p := object{{"latitude", random.Float64()*180 - 90}, {"longitude", random.Float64()*360 - 180}}
	if toss(random) {
		p = append(p, member{"altitude", random.Float64() * 3000})
	}
	return p
}

// SampleThread has 30 long messages in several scripts, with quotes, backslashes and line breaks.
// Every third is spelt in ASCII, with \u escapes.
func SampleThread() []byte {
	phrases := []string{
		"Die Lieferung für Köln verspätet sich um fünf Tage. ",
		"荷物は明日の午前中に届く予定です。",
		"Посылка уже на складе, ждём курьера. ",
		"The label says \"fragile\", so please don't stack it.\n",
		"The scans are in D:\\scans\\été\t(12 files). ",
		"Merci, c'est réglé 🎉📦\n",
	}
	random := seeded()
	messages := make([]object, 30)
	for i := range messages {
		var text strings.Builder
		for range 8 + random.IntN(16) {
			text.WriteString(phrases[random.IntN(len(phrases))])
		}
		var spelt any = text.String()
		if i%3 == 0 {
			spelt = asciiOnly(text.String())
		}
		messages[i] = object{{"author", fmt.Sprint("Büro ", i)}, {"text", spelt}}
	}
	return compact(object{{"messages", messages}})
}

func seeded() *rand.Rand {
	return rand.New(rand.NewPCG(1, 2)) //nolint:gosec // the samples have to be the same each time
}

func toss(random *rand.Rand) bool { return random.IntN(2) == 0 }
