import { Component, type ErrorInfo, type ReactNode } from 'react';
import type { IAdapterHost } from '../../collectors/routes/reports.js';
import { reportFrameworkError } from '../frameworks/errors.js';

/** @wire */
export interface IErrorBoundaryProps {
  appInsights: IAdapterHost;
  /** What is shown after an error. A function gets the error, and a way to render the children again. */
  fallback?: ReactNode | ((error: unknown, reset: () => void) => ReactNode);
  /** Is called with each error that the boundary catches. */
  onError?(error: unknown, info: ErrorInfo): void;
  children?: ReactNode;
}

/** The error is wrapped, since a component may throw `undefined`. @wire */
interface State {
  caught?: { error: unknown };
}

/** Tracks an error of its children with the component stack, and shows `fallback` in their place. */
export class ErrorBoundary extends Component<IErrorBoundaryProps, State> {
  override state: State = {};

  static getDerivedStateFromError(error: unknown): State {
    return { caught: { error } };
  }

  override componentDidCatch(error: unknown, info: ErrorInfo): void {
    reportFrameworkError(this.props.appInsights, error, { componentStack: info.componentStack });
    this.props.onError?.(error, info);
  }

  override render(): ReactNode {
    const { children, fallback = null } = this.props;
    const { caught } = this.state;
    if (!caught) return children;
    return typeof fallback === 'function'
      ? fallback(caught.error, () => this.setState({ caught: undefined }))
      : fallback;
  }
}
