package otel

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"strconv"
	"strings"
	"time"

	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/propagation"
	semconv "go.opentelemetry.io/otel/semconv/v1.45.0"
	"go.opentelemetry.io/otel/trace"

	"github.com/praxis-go/praxis/pipeline"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

// errorAborted is the error.type of a request whose connection the server broke.
const errorAborted = "aborted"

type observer struct {
	tracer       trace.Tracer
	propagator   propagation.TextMapPropagator
	metrics      *metrics
	stageSpans   bool
	knownMethods []string
	key          stage.Key[*request]
	// startUp is the span in the context of Run, which every request inherits and none belongs to.
	startUp trace.SpanContext
}

// request is what the observer knows of one request.
type request struct {
	labels
	start time.Time
	ctx   context.Context // holds span
	span  trace.Span
	// traced is false where the sampler dropped the request, whose stages then get no spans.
	traced bool
	stages []openStage // outermost first
}

type openStage struct {
	span           trace.Span
	outside, given context.Context
}

func (o *observer) hasSpan(step *pipeline.Step) bool {
	return o.stageSpans && step.Kind == pipeline.KindStage
}

func (o *observer) Begin(c *stage.Context, step *pipeline.Step) {
	switch {
	case step.Kind == pipeline.KindPlan:
		o.beginRequest(c, step)
	case o.hasSpan(step):
		if r, ok := o.key.Get(c); ok && r.traced {
			r.beginStage(c, o.tracer, step)
		}
	}
}

func (o *observer) End(c *stage.Context, step *pipeline.Step, outcome pipeline.Outcome) {
	if step.Kind != pipeline.KindPlan && !outcome.Origin && !o.hasSpan(step) {
		return
	}
	r, ok := o.key.Get(c)
	switch {
	case !ok:
	case step.Kind == pipeline.KindPlan:
		o.endRequest(c, r)
	case r.traced:
		if outcome.Origin {
			r.noteOrigin(step, outcome.Shortcut)
		}
		if o.hasSpan(step) {
			r.endStage(c, step, outcome.Shortcut)
		}
	}
}

func (o *observer) beginRequest(c *stage.Context, plan *pipeline.Step) {
	r := &request{labels: labelsOf(c, o.knownMethods), start: time.Now()}
	ctx := c.Context()
	if o.startUp.IsValid() && trace.SpanContextFromContext(ctx).Equal(o.startUp) {
		ctx = trace.ContextWithSpanContext(ctx, trace.SpanContext{})
	}
	if !trace.SpanContextFromContext(ctx).IsValid() { // else middleware has already continued the trace
		ctx = o.propagator.Extract(ctx, carrier{propagation.HeaderCarrier(c.Request().Header)})
	}
	r.ctx, r.span = o.tracer.Start(ctx, r.spanName(),
		trace.WithSpanKind(trace.SpanKindServer), trace.WithAttributes(spanAttributes(c, r.labels, plan.Name)...))
	if r.traced = r.span.IsRecording(); r.traced && o.stageSpans {
		r.stages = make([]openStage, 0, 3)
	}
	c.SetContext(r.ctx)
	o.key.Set(c, r)
	o.metrics.begin(r.ctx, r.labels)
}

// endRequest leaves the server span in the context, where the access log's handler can find it.
func (o *observer) endRequest(c *stage.Context, r *request) {
	r.status, r.errorType = c.Status(), errorTypeOf(c)
	o.metrics.end(r.ctx, r.labels, time.Since(r.start))
	if r.traced {
		r.span.SetAttributes(labels{status: r.status}.appendTo(nil)...)
		if at, _ := c.Shortcut(); at != "" {
			r.span.SetAttributes(shortcutStageKey.String(string(at)))
		}
		if r.errorType != "" {
			fail(r.span, r.errorType)
			record(r.span, cmp.Or(brokeOff(c), c.Response().Err()))
		}
	}
	r.span.End()
}

// errorTypeOf returns the error.type of a request that has been answered, or "" if the server did no
// wrong.
func errorTypeOf(c *stage.Context) string {
	switch status := c.Status(); {
	case status >= http.StatusInternalServerError:
		return strconv.Itoa(status)
	case brokeOff(c) != nil:
		return errorAborted
	}
	return ""
}

// brokeOff returns why the server broke the connection, unless the client had left or the app was
// shutting down.
func brokeOff(c *stage.Context) error {
	if err := c.Aborted(); !errors.Is(err, context.Canceled) {
		return err
	}
	return nil
}

func (r *request) innermost() trace.Span {
	if len(r.stages) == 0 {
		return r.span
	}
	return r.stages[len(r.stages)-1].span
}

func (r *request) beginStage(c *stage.Context, tracer trace.Tracer, step *pipeline.Step) {
	s := openStage{outside: c.Context()}
	if !trace.SpanContextFromContext(s.outside).IsValid() { // a callback set an unrelated context
		s.outside = trace.ContextWithSpan(s.outside, r.innermost())
	}
	s.given, s.span = tracer.Start(s.outside, step.Name)
	r.stages = append(r.stages, s)
	c.SetContext(s.given)
}

// noteOrigin marks the stage in which a shortcut was made. Its parents only pass the shortcut on.
func (r *request) noteOrigin(step *pipeline.Step, shortcut *response.Response) {
	span := r.innermost()
	span.SetAttributes(shortcutStepKey.String(step.Label()))
	if shortcut.Status >= http.StatusInternalServerError && len(r.stages) > 0 { // endRequest sees to the server span
		record(span, shortcut.Err())
	}
}

func (r *request) endStage(c *stage.Context, step *pipeline.Step, shortcut *response.Response) {
	s := r.stages[len(r.stages)-1]
	r.stages = r.stages[:len(r.stages)-1]
	if at, _ := c.Shortcut(); step.Stage == stage.Response && at == stage.Response {
		shortcut = c.Response() // this stage sends its own shortcuts, and so ends without one
	}
	if shortcut != nil && shortcut.Status >= http.StatusInternalServerError {
		fail(s.span, strconv.Itoa(shortcut.Status))
	}
	if step.Stage == stage.Response && c.Status() != 0 && brokeOff(c) != nil {
		fail(s.span, errorAborted)
	}
	s.span.End()
	if ctx := c.Context(); ctx == s.given {
		c.SetContext(s.outside)
	} else { // keep what a callback set, and change only the span
		c.SetContext(trace.ContextWithSpan(ctx, trace.SpanFromContext(s.outside)))
	}
}

func fail(span trace.Span, errorType string) {
	span.SetStatus(codes.Error, "")
	span.SetAttributes(semconv.ErrorTypeKey.String(errorType))
}

// record is Span.RecordError for a text that may not be UTF-8; see bounded.
func record(span trace.Span, err error) {
	if err != nil {
		span.AddEvent(semconv.ExceptionEventName, trace.WithAttributes(
			semconv.ExceptionType(semconv.ErrorType(err).Value.AsString()),
			semconv.ExceptionMessage(strings.ToValidUTF8(err.Error(), "\uFFFD")),
		))
	}
}
