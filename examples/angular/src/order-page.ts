import { AsyncPipe } from '@angular/common';
import { Component, inject } from '@angular/core';
import { ActivatedRoute } from '@angular/router';
import { appInsights } from './telemetry';

@Component({
  selector: 'shop-order',
  imports: [AsyncPipe],
  template: `
    <h1>Order {{ (route.params | async)?.['id'] }}</h1>
    <button (click)="pay()">Pay</button>
    <button (click)="refund()">Refund</button>
  `,
})
export class OrderPage {
  route = inject(ActivatedRoute);

  pay() {
    return appInsights.startActiveSpan('pay', async () => {
      await (await fetch('api/session.json')).json();
      // Without zone.js, only the bundler plugin keeps the span active across a wait like this one.
      await navigator.locks.request('payment', () => {});
      appInsights.trackEvent({ name: 'paid' });
    });
  }

  refund() {
    throw new Error('No refunds');
  }
}
