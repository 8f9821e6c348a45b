import { Component, inject, type OnInit } from '@angular/core';
import { ActivatedRoute, RouterOutlet } from '@angular/router';

@Component({ selector: 'shop-title', template: '<h1>{{ route.snapshot.title }}</h1>' })
export class TitlePage {
  route = inject(ActivatedRoute);
}

@Component({ selector: 'shop-orders', imports: [RouterOutlet], template: '<router-outlet />' })
export class OrdersPage {}

@Component({ selector: 'shop-crash', template: '' })
export class CrashPage implements OnInit {
  ngOnInit() {
    throw new Error('No total');
  }
}
