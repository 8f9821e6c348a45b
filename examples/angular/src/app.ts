import { Component, type ErrorHandler } from '@angular/core';
import { RouterLink, RouterOutlet } from '@angular/router';

@Component({
  selector: 'shop-app',
  imports: [RouterLink, RouterOutlet],
  template: `
    <nav>
      @for (path of paths; track path) {
        <a [routerLink]="path" style="margin-right: 1em">{{ path }}</a>
      }
    </nav>
    <router-outlet />
  `,
})
export class App {
  paths = ['/', '/orders/17', '/orders/18', '/account', '/closed', '/broken', '/crash', '/nowhere'];
}

export class ShopErrorHandler implements ErrorHandler {
  handleError(error: Error): void {
    console.error('The shop saw:', error.message);
  }
}
